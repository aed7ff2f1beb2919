import { AXES } from "../../core/device/mount";
import { DEFAULT_PULSES } from "../../core/device/servo";
import { clamp } from "../../core/util/numbers";
import { describeConflict, describeUnknown, didYouMean } from "../../core/config/spelling";
import { likelyMeant, matchKeys, properSpelling } from "../../core/config/spelling";
import type { KeyMatch, Synonyms, UnknownKey } from "../../core/config/spelling";
import {
  MAX_POSITIONAL_SERVO_HZ,
  MAX_SERVO_HZ,
  OUTPUT_KEYS,
  PULSE_RANGE,
  outputSchema,
  slotSchema,
} from "./output";
import type { OutputConfig, Slot } from "./output";
import { isRecord } from "../../core/util/is-record";

export const LIMIT_KEYS = ["min_angle", "max_angle", "min_us", "max_us"] as const;
const SERVO_KEYS: readonly string[] = [...LIMIT_KEYS, "speed", "release_after_ms"];

const OUTPUT_SYNONYMS: Synonyms = {
  pin: ["gpio", "gpio_pin", "bcm", "io", "pin_number"],
  name: ["role", "axis", "type", "function", "id"],
  frequency: ["freq", "hz", "frequency_hz"],
  resolution: ["res", "bits"],
  default: ["home", "start", "initial", "rest", "center", "centre", "default_angle", "angle", "duty"],
  channel: ["ch", "chan"],
  invert: ["reverse", "reversed", "inverse", "inverted", "flip", "active_low"],
  min_angle: ["min", "minimum", "angle_min", "min_deg", "min_degrees", "lower_limit", "min_limit"],
  max_angle: ["max", "maximum", "angle_max", "max_deg", "max_degrees", "upper_limit", "max_limit"],
  min_us: ["min_pulse", "pulse_min", "min_pulse_width", "us_min", "min_μs"],
  max_us: ["max_pulse", "pulse_max", "max_pulse_width", "us_max", "max_μs"],
  speed: ["max_speed", "velocity", "rate"],
  release_after_ms: ["release", "release_ms", "detach", "detach_after_ms"],
};
const ROLES = ["lamp", ...AXES];
const ROLE_SYNONYMS: Synonyms = {
  lamp: ["light", "lights", "led", "leds", "flash", "flashlamp", "flashlight", "torch"],
  pan: ["yaw", "horizontal", "azimuth", "x", "panning", "pan_servo", "servo_pan"],
  tilt: ["pitch", "vertical", "elevation", "y", "tilting", "tilt_servo", "servo_tilt"],
};
/** Real devices whose names are one letter away from a role, and so are not typos. */
const OTHER_DEVICES = ["fan", "ramp", "clamp", "amp"];

/** The span in the data sheets of common servos. */
const TYPICAL_PULSES = { min: 500, max: 2500 };

/** Something wrong with a `pwm` entry, at `key` or with all of it. */
export interface Fault {
  key?: string;
  message: string;
}

/** One entry of the `pwm` list, as far as it can be read. */
export interface Entry {
  keys: KeyMatch;
  name: string | undefined;
  /** Undefined if a value is wrong. */
  output: OutputConfig | undefined;
  /** The keys that decide its role. They are often valid when the rest is not. */
  slot: Slot | undefined;
  faults: Fault[];
}

export const isAxis = (name: string | undefined): boolean => AXES.some((axis) => axis === name);

export function likelyOutputKey(key: string): string | undefined {
  return likelyMeant(key, OUTPUT_KEYS, OUTPUT_SYNONYMS);
}

export const isLimitKey = (key: string): boolean =>
  LIMIT_KEYS.some((limit) => limit === likelyOutputKey(key));

export function likelyRole(name: string | undefined): string | undefined {
  if (!name || ROLES.includes(name) || OTHER_DEVICES.includes(name)) return undefined;
  return likelyMeant(name, ROLES, ROLE_SYNONYMS);
}

/** Whether an unknown key is just a note, such as `"model": "SG90"`, and so not a misspelt limit. */
function isAnnotation({ key, likely }: UnknownKey, values: KeyMatch["values"]): boolean {
  const value = values[key];
  return !likely && typeof value === "string" && /^\p{L}/u.test(value) && !/min|max|limit|range/i.test(key);
}

/** @param typed the entry's keys and values as they stand in the file, at `index` in the list */
export function readEntry(value: unknown, typed: readonly [string, unknown][], index: number): Entry {
  const matched = matchKeys(typed, OUTPUT_KEYS, OUTPUT_SYNONYMS);
  const keys = { ...matched, unknown: matched.unknown.filter((key) => !isAnnotation(key, matched.values)) };
  const given = keys.values.name;
  const name =
    typeof given === "string" ? (properSpelling(given, ROLES) ?? given.trim().toLowerCase()) : undefined;
  if (name !== undefined) keys.values.name = name;
  const { data: output, error } = outputSchema.safeParse(isRecord(value) ? keys.values : value);
  const faults: Fault[] = [
    ...keys.unknown.map((unknown) => ({ key: unknown.key, message: describeUnknown(unknown) })),
    ...keys.conflicts.map((key) => ({ key, message: describeConflict(key) })),
  ];
  for (const { path, message } of error?.issues ?? []) {
    const key = path[0]?.toString();
    const isMissing = key !== undefined && !(key in keys.values);
    if (isMissing && keys.unknown.some(({ likely }) => likely === key)) continue;
    faults.push({
      key,
      message: `${["pwm", index, ...path].join(".")}: ${isMissing ? "it is missing" : message}.`,
    });
  }
  return { keys, name, output, slot: slotSchema.safeParse(keys.values).data, faults };
}

function hasServoKeys({ keys }: Entry): boolean {
  return Object.keys(keys.values).some(
    (key) => SERVO_KEYS.includes(key) || keys.unknown.some((miss) => miss.key === key && isLimitKey(key)),
  );
}

/** Whether the entry shows that a servo is on its pin, or may be. `role` is its name, given or by position. */
export function isServo(entry: Entry, role: string | undefined): boolean {
  if (entry.name === "lamp") return false;
  if (isAxis(role) || hasServoKeys(entry)) return true;
  // An unknown key that holds more than a word may be a limit.
  const { unknown, values } = entry.keys;
  const isSlow = (entry.slot?.frequency ?? 0) <= MAX_POSITIONAL_SERVO_HZ;
  return isSlow && unknown.some(({ key }) => typeof values[key] !== "string");
}

/** Whether the entry, once corrected, might take a role by position that it does not take now, or give one up. */
export function hasAmbiguousRole(entry: Entry): boolean {
  const { slot, keys } = entry;
  if (!slot || keys.conflicts.includes("name")) return true;
  if (slot.name) return false;
  if (keys.conflicts.includes("frequency")) return true;
  const isFast = slot.frequency > MAX_SERVO_HZ;
  if (isFast && hasServoKeys(entry)) return true;
  return keys.unknown.some(({ key, likely }) => {
    const value = keys.values[key];
    const role = typeof value === "string" ? likelyMeant(value, ROLES, ROLE_SYNONYMS) : undefined;
    return isFast ? isAxis(role) : role !== undefined || likely === "name" || likely === "frequency";
  });
}

export function misspeltRole(name: string, likely: string): Fault {
  return {
    key: "name",
    message: `The name ${JSON.stringify(name.slice(0, 40))} gives no role.${didYouMean(likely)}`,
  };
}

/** The values that are in range, but that no servo takes. */
export function signalFaults(output: OutputConfig): Fault[] {
  const { frequency, resolution, min_us = DEFAULT_PULSES.min_us, max_us = DEFAULT_PULSES.max_us } = output;
  if (frequency > MAX_SERVO_HZ) {
    const message = `"frequency" is ${frequency} Hz, which suits a lamp but no servo. Set it to 50.`;
    return [{ key: "frequency", message }];
  }
  const tickUs = 1e6 / frequency / 2 ** resolution;
  const pulseUs = output.default * tickUs;
  // The firmware rounds down to whole ticks, so its own 0° may lie one tick outside the span.
  const shortestUs = Math.max(PULSE_RANGE.min, Math.min(min_us, TYPICAL_PULSES.min) - tickUs);
  const longestUs = Math.min(PULSE_RANGE.max, Math.max(max_us, TYPICAL_PULSES.max) + tickUs);
  if (pulseUs === 0 || (pulseUs >= shortestUs && pulseUs <= longestUs)) return [];

  const ticksAt = (angle: number): number =>
    Math.round((min_us + ((max_us - min_us) * (output.invert ? 180 - angle : angle)) / 180) / tickUs);
  const angle = output.default <= 180 ? output.default : 90;
  const message =
    `"default" is in ticks, not degrees or microseconds: ${output.default} gives a pulse of ` +
    `${Math.round(clamp(pulseUs, 0, 1e6 / frequency))} µs, which no servo takes. For ${angle}°, write ${ticksAt(angle)}` +
    (angle === 90 ? "." : `; for 90°, ${ticksAt(90)}.`);
  return [{ key: "default", message }];
}
