import { z } from "zod";
import { clipSchema } from "./clips";

const share = z.number().min(0).max(1);

const motionEventSchema = z.object({
  type: z.literal("motion"),
  active: z.boolean().describe("True when motion begins, false when its hold time is over"),
  score: share.describe("The share of the picture that moved"),
  box: z
    .object({ x: share, y: share, width: share, height: share })
    .nullable()
    .describe("Where it moved, in shares of the JPEG from its top left corner"),
});
export type MotionEvent = z.infer<typeof motionEventSchema>;

/** A one-off occurrence, as opposed to a part of the state. */
export const eventSchema = z.discriminatedUnion("type", [
  z.object({ type: z.literal("serial"), text: z.string() }),
  motionEventSchema,
  z.object({ type: z.literal("doorbell") }),
  z.object({
    type: z.literal("recording"),
    phase: z.enum(["started", "finished", "failed"]),
    clip: clipSchema.optional().describe("Absent when a failure left nothing"),
    message: z.string().optional().describe("Why it failed"),
  }),
]);

export type CameraEvent = z.infer<typeof eventSchema>;
