import { RefusedError } from "../errors";
import { hideSecrets } from "../util/secrets";
import type { ControlRange } from "./capabilities";
import type { ChoiceControl, Control, ControlValue, NumberControl, TextControl } from "./controls";

const SWITCH_WORDS = new Map([
  ...["on", "true", "yes", "1"].map((word) => [word, true] as const),
  ...["off", "false", "no", "0"].map((word) => [word, false] as const),
]);
const DECIMAL = /^[+-]?(\d+(\.\d*)?|\.\d+)$/;
const MAX_QUOTE_LENGTH = 40;
/** Also one whose scheme is missing. */
const ADDRESS = /:\/\/|\?\S|\/.*[=;]|:.*@/s;

/** A value as it is shown in an error: short, on one line, and without the secrets of an address. */
export function quote(value: unknown): string {
  if (typeof value === "string") {
    const text = ADDRESS.test(value.slice(0, 1024)) ? hideSecrets(value) : value;
    return JSON.stringify(text.length > MAX_QUOTE_LENGTH ? `${text.slice(0, MAX_QUOTE_LENGTH)}…` : text);
  }
  if (typeof value === "number" || typeof value === "boolean") return String(value);
  if (value === null || value === undefined) return "nothing";
  if (Array.isArray(value)) return "a list";
  return ArrayBuffer.isView(value) ? "binary data" : "an object";
}

export function refusal(parameter: string, value: unknown, accepts: string): RefusedError {
  return new RefusedError(`${parameter} cannot be ${quote(value)}: it accepts ${accepts}.`, {
    parameter,
    accepts,
  });
}

/** What a control accepts, in words. */
export function describeRange(control: Control, range: ControlRange = {}): string {
  if (range.choices?.length === 0) return "nothing until one is saved";
  if (range.choices) return `one of ${range.choices.join(", ")}`;
  switch (control.kind) {
    case "number": {
      const unit = control.unit ? ` (${control.unit})` : "";
      const kind = control.step ? "a number" : "a whole number";
      return `${kind} from ${range.min ?? control.min} to ${range.max ?? control.max}${unit}`;
    }
    case "switch":
      return "on or off";
    case "choice":
      return `one of ${control.choices.join(", ")}`;
    case "text":
      return control.format?.accepts ?? `one line of text, 1 to ${control.maxLength} characters long`;
  }
}

export function readSwitch(value: unknown): boolean | undefined {
  return SWITCH_WORDS.get(wordOf(value));
}

/** Reads a value in any of the forms that people type, or throws a `RefusedError` that names `key`. */
export function parseValue(
  key: string,
  control: Control,
  value: unknown,
  range: ControlRange = {},
): ControlValue {
  const given = read(control, value);
  const parsed = typeof given === "string" && range.resolve ? range.resolve(given) : given;
  if (parsed === undefined || !isWithin(control, range, parsed)) {
    throw refusal(key, value, describeRange(control, range));
  }
  return parsed;
}

function read(control: Control, value: unknown): ControlValue | undefined {
  switch (control.kind) {
    case "number":
      return readNumber(control, value);
    case "switch":
      return readSwitch(value);
    case "choice":
      return readChoice(control, value);
    case "text":
      return readText(control, value);
  }
}

function isWithin(control: Control, range: ControlRange, value: ControlValue): boolean {
  if (range.choices) return range.choices.some((choice) => choice === value);
  if (control.kind !== "number" || typeof value !== "number") return true;
  return value >= (range.min ?? control.min) && value <= (range.max ?? control.max);
}

function wordOf(value: unknown): string {
  const isPlain = typeof value === "string" || typeof value === "number" || typeof value === "boolean";
  return isPlain ? String(value).trim().toLowerCase().replace("−", "-") : "";
}

function aliasOf<Value>(
  aliases: Readonly<Record<string, Value>> | undefined,
  word: string,
): Value | undefined {
  return aliases && Object.hasOwn(aliases, word) ? aliases[word] : undefined;
}

function readNumber({ aliases, unit, step }: NumberControl, value: unknown): number | undefined {
  const word = wordOf(value);
  const digits = unit && word.endsWith(unit.toLowerCase()) ? word.slice(0, -unit.length).trim() : word;
  const number =
    typeof value === "number" ? value : DECIMAL.test(digits) ? Number(digits) : aliasOf(aliases, word);
  if (number === undefined || !Number.isFinite(number)) return undefined;
  // Adding 0 turns -0 into 0.
  if (step) return Math.round(number / step) / (1 / step) + 0;
  return Number.isInteger(number) ? number + 0 : undefined;
}

function readChoice(
  { choices, aliases, numbering }: ChoiceControl,
  value: unknown,
): string | number | undefined {
  const word = wordOf(value)
    .replace(/(?<=\d) ?[x×] ?(?=\d)/, "x")
    .replace(/^\+|°$/g, "");
  return (
    choices.find((choice) => String(choice).toLowerCase() === word) ??
    aliasOf(aliases, word) ??
    (/^\d+$/.test(word) ? numbering?.[Number(word)] : undefined)
  );
}

function readText({ maxLength, format }: TextControl, value: unknown): string | undefined {
  if (typeof value !== "string" && typeof value !== "number") return undefined;
  const text = String(value).trim();
  if (text.length > maxLength || /\p{Cc}/u.test(text)) return undefined;
  return format ? format.read(text) : text || undefined;
}
