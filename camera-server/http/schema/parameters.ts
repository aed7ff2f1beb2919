import { RefusedError } from "../../../core/errors";
import { readSwitch, refusal } from "../../../core/protocol/values";

export type JsonSchema = Readonly<Record<string, unknown>>;

/** A path or query parameter: its type, its check and its documentation. */
export interface Parameter<Value> {
  description: string;
  /** What it accepts, in words. */
  accepts: string;
  schema: JsonSchema;
  required?: true;
  /** The name of the parameter that makes this one required. */
  requiredWith?: string;
  /** Left out of the documentation. */
  internal?: true;
  /** Gets each text given under its name, and throws a `RefusedError` for a bad one. */
  read(name: string, texts: readonly string[]): Value;
}

export type Parameters = Readonly<Record<string, Parameter<unknown>>>;
export type ValuesOf<Declared> = {
  [Name in keyof Declared]: Declared[Name] extends Parameter<infer Value> ? Value : never;
};

function single<Value>(
  description: string,
  accepts: string,
  schema: JsonSchema,
  convert: (text: string) => Value | undefined,
): Parameter<Value | undefined> {
  return {
    description,
    accepts,
    schema,
    read(name, texts) {
      const [given] = texts;
      if (given === undefined) return undefined;
      if (texts.length > 1) throw refusal(name, texts, `${accepts}, given once`);
      const value = convert(given);
      if (value === undefined) throw refusal(name, given, accepts);
      return value;
    },
  };
}

export function text(description: string): Parameter<string | undefined> {
  return single(description, "text", { type: "string" }, (given) => given);
}

export function integer(
  description: string,
  minimum: number,
  maximum: number,
): Parameter<number | undefined> {
  const accepts = `a whole number from ${minimum} to ${maximum}`;
  return single(description, accepts, { type: "integer", minimum, maximum }, (given) => {
    const value = /^\s*[+-]?\d+\s*$/.test(given) ? Number(given) : NaN;
    return value >= minimum && value <= maximum ? value : undefined;
  });
}

export function boolean(description: string): Parameter<boolean | undefined> {
  return single(description, "on or off", { type: "boolean" }, readSwitch);
}

export function oneOf<const Choice extends string>(
  description: string,
  choices: readonly Choice[],
): Parameter<Choice | undefined> {
  return single(description, `one of ${choices.join(", ")}`, { type: "string", enum: choices }, (given) =>
    choices.find((choice) => choice.toLowerCase() === given.trim().toLowerCase()),
  );
}

const DATE = /^(\d{4}-\d\d-\d\d)(?:[T ](\d\d:\d\d(?::\d\d(?:\.\d{1,9})?)?)(Z|[+ -]\d\d:\d\d)?)?$/;

/** A day or a moment, in the server's time zone unless it names one. A day stands for its `edge`. */
export function date(description: string, edge: "start" | "end" = "start"): Parameter<Date | undefined> {
  const accepts = "a date such as 2026-12-24, or a time such as 2026-12-24T18:30:00Z";
  const schema = { type: "string", anyOf: [{ format: "date" }, { format: "date-time" }] };
  return single(description, accepts, schema, (given) => {
    const [, day, time = edge === "start" ? "00:00" : "23:59:59.999", zone = ""] =
      DATE.exec(given.trim()) ?? [];
    // Date would take 30 February for a day in March.
    if (!day || new Date(day).getUTCDate() !== Number(day.slice(-2))) return undefined;
    // A plus that was not escaped arrives as a space.
    const moment = new Date(`${day}T${time}${zone.replace(" ", "+")}`);
    return Number.isNaN(moment.getTime()) ? undefined : moment;
  });
}

function missing(name: string, { accepts }: Parameter<unknown>, when = ""): RefusedError {
  return new RefusedError(`${name} is required${when}: it accepts ${accepts}.`, { parameter: name, accepts });
}

export function required<Value>(parameter: Parameter<Value | undefined>): Parameter<Value> {
  return {
    ...parameter,
    required: true,
    read(name, texts) {
      const value = parameter.read(name, texts);
      if (value === undefined) throw missing(name, parameter);
      return value;
    },
  };
}

export function requiredWith<Value>(other: string, parameter: Parameter<Value>): Parameter<Value> {
  return { ...parameter, requiredWith: other };
}

/** May be given any number of times, as in `?trigger=motion&trigger=manual`. */
export function repeated<Value>(parameter: Parameter<Value | undefined>): Parameter<Value[]> {
  return {
    ...parameter,
    schema: { type: "array", items: parameter.schema },
    read: (name, texts) => texts.map((given) => required(parameter).read(name, [given])),
  };
}

export function internal<Value>(parameter: Parameter<Value>): Parameter<Value> {
  return { ...parameter, internal: true };
}

/** Converts and checks what a request gave. Names that are not declared are ignored. */
export function readParameters<Declared extends Parameters>(
  declared: Declared | undefined,
  given: unknown,
): ValuesOf<Declared> {
  const textsOf = (name: string): string[] =>
    [(given as Record<string, unknown>)[name]].flat().filter((value) => typeof value === "string");
  const entries = Object.entries<Parameter<unknown>>(declared ?? {}).map(([name, parameter]) => {
    const other = parameter.requiredWith;
    if (other && textsOf(other).length > 0 && textsOf(name).length === 0)
      throw missing(name, parameter, ` with ${other}`);
    return [name, parameter.read(name, textsOf(name))];
  });
  return Object.fromEntries(entries) as ValuesOf<Declared>;
}
