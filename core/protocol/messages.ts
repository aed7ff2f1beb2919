import { z } from "zod";
import { ERROR_CODES, errorOfCode } from "../errors";
import type { CameraError } from "../errors";
import { capabilitiesSchema } from "./capabilities";
import { eventSchema } from "./events";
import { partialStateSchema, stateSchema } from "./state";

/** The one shape of an error, over HTTP and over the socket. */
export const errorBodySchema = z.object({
  error: z.enum(ERROR_CODES),
  message: z.string(),
  parameter: z.string().optional(),
  accepts: z.string().optional(),
  applied: z
    .array(z.string())
    .optional()
    .describe("The controls that took effect before the hardware failed"),
});
export type ErrorBody = z.infer<typeof errorBodySchema>;

export function toErrorBody({ code, message, parameter, accepts, applied }: CameraError): ErrorBody {
  return { error: code, message, parameter, accepts, applied };
}

export function fromErrorBody({ error, message, parameter, accepts, applied }: ErrorBody): CameraError {
  return errorOfCode(error, message, { parameter, accepts, applied });
}

const idSchema = z.union([z.number(), z.string().max(64)]).optional();

/** What a client sends on `/api/ws`. The answer is a `result` or an `error` with the same `id`. */
export const requestSchema = z.discriminatedUnion("type", [
  z.object({ type: z.literal("set"), id: idSchema, change: z.unknown() }),
  z.object({ type: z.literal("command"), id: idSchema, command: z.unknown() }),
  z.object({ type: z.literal("watch_motion"), id: idSchema, watch: z.boolean().default(true) }),
]);
export type SocketRequest = z.infer<typeof requestSchema>;

/** What the server sends on `/api/ws`. */
export const announcementSchema = z.discriminatedUnion("type", [
  z.object({
    type: z.literal("state"),
    state: stateSchema,
    capabilities: capabilitiesSchema,
  }),
  z.object({ type: z.literal("change"), change: partialStateSchema }),
  z.object({ type: z.literal("event"), event: eventSchema }),
  z.object({ type: z.literal("result"), id: idSchema }),
  z.object({ type: z.literal("error"), id: idSchema, ...errorBodySchema.shape }),
]);
export type ServerMessage = z.infer<typeof announcementSchema>;

/** The value of a JSON text if it fits `schema`, else `undefined`. */
export function readJson<Value>(schema: z.ZodType<Value>, text: Buffer | string): Value | undefined {
  try {
    return schema.safeParse(JSON.parse(text.toString())).data;
  } catch {
    return undefined;
  }
}
