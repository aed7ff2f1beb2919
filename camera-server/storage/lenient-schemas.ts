import { z } from "zod";
import { readSwitch } from "../../core/protocol/values";

/** A number that may be in quotes, as in the firmware's own files. */
export function looseNumber(schema: z.ZodType<number>): z.ZodType<number> {
  return z.preprocess(
    (value) => (typeof value === "string" && /^\s*[+-]?[\d.]+\s*$/.test(value) ? Number(value) : value),
    schema,
  );
}

export const looseSwitch: z.ZodType<boolean> = z.preprocess(
  (value) => readSwitch(value) ?? value,
  z.boolean(),
);
