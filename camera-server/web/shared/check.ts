import { isRecord } from "../../../core/util/is-record";

/** Checks for what the server sends. The schemas in core would add a library many times the size of a page. */
export type Check<Value> = (value: unknown) => value is Value;
export type Checked<Of> = Of extends Check<infer Value> ? Value : never;

export const isText = (value: unknown): value is string => typeof value === "string";
export const isNumber = (value: unknown): value is number => typeof value === "number";
export const isFlag = (value: unknown): value is boolean => typeof value === "boolean";

export function oneOf<const Value>(...choices: Value[]): Check<Value> {
  return (value): value is Value => choices.some((choice) => choice === value);
}

export function either<A, B>(first: Check<A>, second: Check<B>): Check<A | B> {
  return (value) => first(value) || second(value);
}

export const optional = <Value>(check: Check<Value>): Check<Value | undefined> =>
  either(check, oneOf(undefined));
export const nullable = <Value>(check: Check<Value>): Check<Value | null> => either(check, oneOf(null));

export function listOf<Item>(check: Check<Item>): Check<Item[]> {
  return (value): value is Item[] => Array.isArray(value) && value.every(check);
}

/** An object with at least these keys. */
export function shape<Value>(checks: { [Key in keyof Value]: Check<Value[Key]> }): Check<Value> {
  return (value): value is Value =>
    isRecord(value) && Object.entries<Check<unknown>>(checks).every(([key, check]) => check(value[key]));
}
