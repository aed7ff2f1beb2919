import { z } from "zod";
import { RefusedError } from "../../../core/errors";
import { quote, refusal } from "../../../core/protocol/values";
import { isRecord } from "../../../core/util/is-record";

type Result = { value: unknown } | { error: RefusedError };

/**
 * Fastify's validator compiler. Unlike that of fastify-type-provider-zod, it has the schema and the value at hand
 * when a check fails, so the error can say what the parameter accepts.
 */
export function compileValidator(route: {
  schema: z.ZodObject;
  httpPart?: string;
}): (input: unknown) => Result {
  const { schema, httpPart } = route;
  return (input) => {
    const { data, error } = schema.safeParse(input);
    if (!error) return { value: data };
    if (isRecord(input)) return { error: explain(error.issues, schema, input, httpPart === "body") };
    const [example] = schema.meta()?.examples as unknown[];
    return { error: refusal("body", input, `a JSON object such as ${JSON.stringify(example)}`) };
  };
}

export function unknownField(name: string, known: readonly string[]): RefusedError {
  const accepts = known.join(", ");
  const details = { parameter: name.slice(0, 64), accepts };
  return new RefusedError(`${quote(name)} is not a field here. These are: ${accepts}.`, details);
}

function explain(
  issues: readonly z.core.$ZodIssue[],
  { shape }: z.ZodObject,
  input: Record<string, unknown>,
  isBody: boolean,
): RefusedError {
  // A misspelled name comes first, as it is the reason why a field is missing.
  const issue = issues.find(({ code }) => code === "unrecognized_keys") ?? issues[0];
  if (issue?.code === "unrecognized_keys") return unknownField(String(issue.keys[0]), Object.keys(shape));
  const [parameter = "", index] = issue?.path.map(String) ?? [];
  const field = z.toJSONSchema(shape[parameter] as z.ZodType, { io: "input", unrepresentable: "any" });
  const accepts = acceptedBy(isRecord(field.items) ? field.items : field, isBody);
  const refuse = (fault: string): RefusedError =>
    new RefusedError(`${parameter} is ${fault}: it accepts ${accepts}.`, { parameter, accepts });

  // A value from a body is not repeated, since it may be a password.
  if (isBody) return refuse("missing or wrong");
  const given = input[parameter];
  if (given === undefined)
    return refuse(issue?.code === "custom" ? `required with ${String(issue.params?.other)}` : "required");
  if (!Array.isArray(given)) return refusal(parameter, given, accepts);
  return index
    ? refusal(parameter, given[Number(index)], accepts)
    : refusal(parameter, given, `${accepts}, given once`);
}

function acceptedBy(field: z.core.JSONSchema.JSONSchema, isBody: boolean): string {
  const { type, minimum = 0, maximum = 0, minLength = 0, maxLength } = field;
  if (field.enum) return `one of ${field.enum.join(", ")}`;
  if (field.anyOf?.some(({ format }) => format === "date"))
    return "a date such as 2026-12-24, or a time such as 2026-12-24T18:30:00Z";
  if (type === "boolean") return isBody ? "true or false" : "on or off";
  if (type === "integer") return `a whole number from ${minimum} to ${maximum}`;
  if (type !== "string") return type === "number" ? "a number" : "another value";
  return maxLength === undefined ? "text" : `text of ${minLength} to ${maxLength} characters`;
}
