import { z } from "zod";
import { CONTROL_NAMES, controlOf } from "./controls";
import type { Control, ControlValues, StateControlName } from "./controls";

const readingsSchema = z.object({
  name: z.string(),
  online: z.boolean().describe("Whether the camera answers and its pictures are not failing"),
  problem: z.string().nullable().describe("What is wrong, in words, or null"),
  moving: z.boolean().optional().describe("Whether a servo is still on its way to pan and tilt"),
  preset: z.string().nullable().optional().describe("The preset that the camera points at, or null"),
  motion: z.boolean().optional().describe("Whether something moves, or did within the hold time"),
  storage_free: z.number().optional().describe("Bytes free on the disk that holds the clips"),
  storage_warning: z
    .string()
    .nullable()
    .optional()
    .describe("Says so while keep_days or keep_mb is not known and removes no clip; else null"),
  viewers: z.number().optional().describe("Streams being watched"),
});

/** One flat object describes a camera everywhere. A control that the camera lacks is absent. */
export type CameraState = z.infer<typeof readingsSchema> & Partial<Pick<ControlValues, StateControlName>>;

function valueSchema(control: Control): z.ZodType {
  switch (control.kind) {
    case "number":
      return z.number();
    case "switch":
      return z.boolean();
    case "choice":
      return z.literal(control.choices);
    case "text":
      return z.string();
  }
}

const controlShapes = Object.fromEntries(
  CONTROL_NAMES.filter((name) => !controlOf(name).action).map((name) => [
    name,
    valueSchema(controlOf(name)).optional().describe(controlOf(name).label),
  ]),
);
const wholeState = z.object({ ...controlShapes, ...readingsSchema.shape });

export const stateSchema: z.ZodType<CameraState> = wholeState;
export const partialStateSchema: z.ZodType<Partial<CameraState>> = wholeState.partial();
