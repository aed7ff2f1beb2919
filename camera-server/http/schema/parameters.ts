import { z } from "zod";
import { readSwitch } from "../../../core/protocol/values";

const DATE = /^(\d{4}-\d\d-\d\d)(?:[T ](\d\d:\d\d(?::\d\d(?:\.\d{1,9})?)?)(Z|[+ -]\d\d:\d\d)?)?$/;

/** Path and query parameters arrive as text. What `convert` cannot read is left for `schema` to refuse. */
function fromText<Value>(schema: z.ZodType<Value>, convert: (text: string) => unknown): z.ZodType<Value> {
  return z.preprocess((given) => (typeof given === "string" ? (convert(given) ?? given) : given), schema);
}

export const onOrOff = fromText(z.boolean(), readSwitch);

export function integer(min: number, max: number): z.ZodType<number> {
  return fromText(z.int().min(min).max(max), (text) => (/^\s*[+-]?\d+\s*$/.test(text) ? Number(text) : text));
}

/** Upper and lower case are the same. The choices must be in lower case. */
export function oneOf<const Choice extends string>(choices: readonly Choice[]): z.ZodType<Choice> {
  return fromText(z.enum(choices), (text) => text.trim().toLowerCase());
}

/** A day or a moment, in the server's time zone unless it names one. A day stands for its `edge`. */
export function date(edge: "start" | "end"): z.ZodType<Date> {
  const schema = z.date().meta({ type: "string", anyOf: [{ format: "date" }, { format: "date-time" }] });
  return fromText(schema, (text) => {
    const [, day, time = edge === "start" ? "00:00" : "23:59:59.999", zone = ""] =
      DATE.exec(text.trim()) ?? [];
    // Date would take 30 February for a day in March.
    if (!day || new Date(day).getUTCDate() !== Number(day.slice(-2))) return undefined;
    // A plus that was not escaped arrives as a space.
    return new Date(`${day}T${time}${zone.replace(" ", "+")}`);
  });
}

/** May be given any number of times, as in `?trigger=motion&trigger=manual`. */
export function repeated<Value>(schema: z.ZodType<Value>): z.ZodType<Value[]> {
  return fromText(z.array(schema), (text) => [text]);
}

/** A check of a whole query: `name` must be given whenever `other` is. */
export function requiredWith(name: string, other: string): z.core.$ZodCheck<object> {
  return z.refine((query) => name in query || !(other in query), { path: [name], params: { other } });
}
