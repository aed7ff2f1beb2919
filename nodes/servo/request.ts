import { RefusedError } from "../../core/errors";
import { parseChange } from "../../core/protocol/change";
import type { Change } from "../../core/protocol/change";
import { parseCommand } from "../../core/protocol/commands";
import type { Command } from "../../core/protocol/commands";
import { CONTROLS, CONTROL_NAMES } from "../../core/protocol/controls";
import { parseValue, quote, refusal } from "../../core/protocol/values";
import type { Properties } from "../shared/camera-node";
import { parseChoice, isBlank } from "../shared/evaluate";
import { isRecord } from "../../core/util/is-record";

type Fields = Record<string, unknown>;

const AXES = { pan: true, tilt: true };
const MOVE_KEYS: string[] = CONTROL_NAMES.filter((name) => CONTROLS[name].group === "position");
const ACCEPTS = 'an angle, or an object such as {"pan": 120, "tilt": 80}';

const axisMode =
  (suffix: string) =>
  (value: unknown, properties: Properties): Fields => {
    const fields = isRecord(value) ? value : { [parseChoice("axis", properties.axis, AXES, "pan")]: value };
    return Object.fromEntries(
      Object.entries(fields).map(([key, given]) => [Object.hasOwn(AXES, key) ? key + suffix : key, given]),
    );
  };
const named =
  (key: string) =>
  (value: unknown): Fields =>
    isRecord(value) ? value : { [key]: value };

/** Each mode expands a plain value into the object form of a message. */
const MODES = {
  angle: axisMode(""),
  step: axisMode("_by"),
  pulse: axisMode("_us"),
  preset: named("preset"),
  save_preset: named("save_preset"),
  delete_preset: named("delete_preset"),
  release: (): Fields => ({ release: true }),
  pwm: (value: unknown, { pin, signal }: Properties): Fields => ({
    pin,
    mode: signal,
    ...named("value")(value),
  }),
};

/** Checks a servo node's properties, and gives the function that reads its values. */
export function requestReader(properties: Properties): (value: unknown) => Change | Command {
  const toFields = MODES[parseChoice("mode", properties.mode, MODES, "angle")];
  parseChoice("axis", properties.axis, AXES, "pan");
  return (value) => parseRequest(toFields(value ?? null, properties));
}

function parseRequest(fields: Fields): Change | Command {
  for (const command of ["save_preset", "delete_preset"]) {
    if (!(command in fields)) continue;
    allowOnly(fields, command === "save_preset" ? [command, "pan", "tilt"] : [command]);
    const { [command]: name, ...angles } = fields;
    return parseCommand({
      command,
      name: parseValue("preset", CONTROLS.preset, name),
      ...parseChange(angles),
    });
  }
  if ("pin" in fields) {
    allowOnly(fields, ["pin", "mode", "value"]);
    const mode = isBlank(fields.mode) ? "servo" : fields.mode;
    return parseCommand({
      command: "pwm",
      mode,
      pin: parseWholeNumber("pin", fields.pin),
      value: parseWholeNumber("value", fields.value),
    });
  }
  allowOnly(fields, MOVE_KEYS);
  const change = parseChange(fields);
  if (Object.keys(change).every((key) => key === "speed")) throw refusal("position", undefined, ACCEPTS);
  return change;
}

/** Other keys are refused, not ignored: a mistyped axis would otherwise pass in silence. */
function allowOnly(fields: Fields, keys: string[]): void {
  const unknownKey = Object.keys(fields).find((key) => !keys.includes(key));
  if (unknownKey === undefined) return;
  const accepts = keys.join(", ");
  throw new RefusedError(`A position has no ${quote(unknownKey)}. Here it may have: ${accepts}.`, {
    parameter: "position",
    accepts,
  });
}

function parseWholeNumber(key: string, value: unknown): number {
  const isPlain = typeof value === "number" || typeof value === "string";
  if (!isPlain || !/^\d+$/.test(String(value).trim())) throw refusal(key, value, "a whole number");
  return Number(value);
}
