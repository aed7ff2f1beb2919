import { z } from "zod";
import { RefusedError } from "../../../core/errors";
import { isRecord } from "../../../core/protocol/change";
import { quote, refusal } from "../../../core/protocol/values";

/** A JSON request body. */
export interface Body<Value> {
  /** Called only for the documentation, so that a server that is never asked for it never builds it. */
  schema(): z.ZodType;
  optional?: true;
  example: unknown;
  /** Throws a `RefusedError` for a bad one. */
  read(input: unknown): Value;
}

const TYPE_WORDS: Readonly<Record<string, string>> = {
  boolean: "true or false",
  string: "text",
  number: "a number",
};

function acceptedBy(field: z.ZodType): string {
  const { type, minLength = 0, maxLength } = z.toJSONSchema(field, { io: "input" });
  const kind = TYPE_WORDS[String(type)] ?? "another value";
  return maxLength === undefined ? kind : `${kind} of ${minLength} to ${maxLength} characters`;
}

/** An object with these fields and no others. */
export function fields<Shape extends Record<string, z.ZodType>>(
  shape: Shape,
  example: z.input<z.ZodObject<Shape>>,
): Body<z.infer<z.ZodObject<Shape>>> {
  const schema = z.strictObject(shape);
  const names = Object.keys(shape).join(", ");
  return {
    schema: () => schema,
    example,
    ...(schema.safeParse({}).success && { optional: true }),
    read(input = {}) {
      if (!isRecord(input)) throw refusal("body", input, `a JSON object such as ${JSON.stringify(example)}`);
      const stranger = Object.keys(input).find((name) => !Object.hasOwn(shape, name));
      if (stranger !== undefined) {
        const details = { parameter: stranger.slice(0, 64), accepts: names };
        throw new RefusedError(`${quote(stranger)} is not a field here. These are: ${names}.`, details);
      }
      for (const [name, field] of Object.entries(shape)) {
        if (field.safeParse(input[name]).success) continue;
        // The value is not repeated, since it may be a password.
        const accepts = acceptedBy(field);
        throw new RefusedError(`${name} is missing or wrong: it accepts ${accepts}.`, {
          parameter: name,
          accepts,
        });
      }
      return schema.parse(input);
    },
  };
}
