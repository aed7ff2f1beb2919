import { z } from "zod";
import { CONTROL_NAMES, controlOf, isControlName } from "./controls";
import type { ControlName } from "./controls";

const rangeSchema = z.object({
  min: z.number().optional(),
  max: z.number().optional(),
  choices: z
    .array(z.union([z.string(), z.number()]))
    .readonly()
    .optional(),
});

/** What one camera accepts for a control: `min` and `max` for a number, `choices` for a choice. */
export type ControlRange = z.infer<typeof rangeSchema> & {
  /** The choice that a text stands for, where there are other names than `choices`. JSON leaves it out. */
  resolve?: (text: string) => string | undefined;
};
export type ControlRanges = Partial<Record<ControlName, ControlRange>>;

export interface Capabilities {
  /** The protocol that the camera speaks, such as `swivelcam`. */
  dialect: string;
  /** What takes the pictures, in words. */
  model: string;
  /** The controls that this camera has. One that is missing fails as unsupported. */
  controls: ControlRanges;
  /** The commands that it takes. */
  commands: readonly string[];
}

export const capabilitiesSchema = z.object({
  dialect: z.string(),
  model: z.string(),
  commands: z.array(z.string()).readonly(),
  // A newer server may know controls that this release does not.
  controls: z
    .record(z.string(), rangeSchema)
    .transform((ranges): ControlRanges =>
      Object.fromEntries(Object.entries(ranges).filter(([name]) => isControlName(name))),
    ),
});

/** What is known of a camera that has not answered yet. */
export const NO_CAPABILITIES: Capabilities = Object.freeze({
  dialect: "unknown",
  model: "unknown",
  controls: {},
  commands: [],
});

export function fullRange(name: ControlName): ControlRange {
  const control = controlOf(name);
  if (control.kind === "number") return { min: control.min, max: control.max };
  return control.kind === "choice" ? { choices: control.choices } : {};
}

export function fullRanges(names: readonly ControlName[] = CONTROL_NAMES): ControlRanges {
  return Object.fromEntries(names.map((name) => [name, fullRange(name)]));
}
