import { z } from "zod";

/** Something that has happened, as opposed to how things are. */
export const eventSchema = z.discriminatedUnion("type", [
  z.object({ type: z.literal("serial"), text: z.string() }),
]);

export type CameraEvent = z.infer<typeof eventSchema>;
