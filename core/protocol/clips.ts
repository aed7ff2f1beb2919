import { z } from "zod";

export const TRIGGERS = ["manual", "motion", "doorbell"] as const;
export type Trigger = (typeof TRIGGERS)[number];

/** One recording. Its MP4 is at `api/recordings/{id}`, and its thumbnail at `api/recordings/{id}/thumbnail`. */
export const clipSchema = z.object({
  id: z.string(),
  start: z.string().meta({ format: "date-time", description: "The time of its first picture" }),
  duration: z.number().describe("Seconds"),
  bytes: z.number(),
  trigger: z.enum(TRIGGERS).describe("What started it"),
});
export type Clip = z.infer<typeof clipSchema>;

export const clipPageSchema = z.object({
  recordings: z.array(clipSchema).describe("Newest first"),
  total: z.number().describe("How many match, on all pages"),
});
export type ClipPage = z.infer<typeof clipPageSchema>;
