import { z } from "zod";

interface Response<Schema> {
  description: string;
  content: Record<string, { schema: Schema }>;
}

/** The failures of any route that makes the camera do something. */
export const CAMERA_ERRORS = [422, 502, 503, 504] as const;

export function json<Schema extends z.ZodType>(description: string, schema: Schema): Response<Schema> {
  return { description, content: { "application/json": { schema } } };
}

export function binary(description: string, mediaType: string): Response<z.ZodUnknown> {
  const schema = z.unknown().meta({ type: "string", format: "binary" });
  return { description, content: { [mediaType]: { schema } } };
}

export function empty(description: string): z.ZodVoid {
  return z.void().meta({ type: "null", description });
}
