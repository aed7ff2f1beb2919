import { RefusedError, UnsupportedError } from "../errors";
import { hideSecrets } from "../util/secrets";
import type { ControlRange, ControlRanges } from "./capabilities";
import { CONTROL_NAMES, controlOf, isControlName } from "./controls";
import type { ControlName, ControlValue, ControlValues } from "./controls";
import { parseValue, quote } from "./values";
import { isRecord } from "../util/is-record";

/** Any writable part of the state, checked and in its plain form. */
export type Change = Partial<ControlValues>;

/** A change as people write it: `{ lamp: "50%", vflip: "ON", framesize: "640x480" }`. */
export type ChangeInput = Partial<Record<ControlName, ControlValue>>;

const EXCLUSIVE_POSITION_KEYS = [
  ["preset", "pan", "pan_by", "pan_us"],
  ["preset", "tilt", "tilt_by", "tilt_us"],
] as const;

export function movesServos(change: Change): boolean {
  return EXCLUSIVE_POSITION_KEYS.flat().some((key) => change[key] !== undefined);
}

/**
 * Checks a change whole: one bad value refuses all of it. Given a camera's `ranges`, it also refuses what
 * that camera cannot do.
 */
export function parseChange(input: unknown, ranges?: ControlRanges): Change {
  if (!isRecord(input)) {
    const accepts = 'an object such as {"lamp": 50}';
    throw new RefusedError(`A change cannot be ${quote(input)}: send ${accepts}.`, { accepts });
  }
  const change: Record<string, ControlValue> = {};
  for (const [key, value] of Object.entries(input)) {
    if (value === undefined) continue;
    if (!isControlName(key)) throw unknownControl(key, ranges);
    if (ranges && !ranges[key]) throw unsupportedControl(key, ranges);
    change[key] = parseValue(key, controlOf(key), value, rangeFor(key, value, ranges?.[key]));
  }
  for (const exclusive of EXCLUSIVE_POSITION_KEYS) {
    const [first, second] = exclusive.filter((key) => key in change);
    if (second) throw new RefusedError(`Give ${first ?? ""} or ${second}, not both.`, { parameter: second });
  }
  return change;
}

/**
 * A server lists its sources with their secrets hidden, but also takes `auto` and the ids of release 0.1.0, which
 * showed some. A client cannot tell those from wrong ones, so it leaves that check to the server.
 */
function rangeFor(key: ControlName, value: unknown, range?: ControlRange): ControlRange | undefined {
  if (key !== "source" || typeof value !== "string" || range?.resolve) return range;
  const text = value.trim();
  return text === "auto" || range?.choices?.includes(hideSecrets(text)) ? undefined : range;
}

function unknownControl(key: string, ranges: ControlRanges | undefined): RefusedError {
  const accepts = (ranges ? Object.keys(ranges) : CONTROL_NAMES).join(", ");
  return new RefusedError(`${quote(key)} is not something that can be set. These are: ${accepts}.`, {
    parameter: key.slice(0, 64),
    accepts,
  });
}

function unsupportedControl(key: ControlName, ranges: ControlRanges): UnsupportedError {
  const known = Object.keys(ranges).join(", ") || "none";
  return new UnsupportedError(`This camera has no ${key} control. Its controls are: ${known}.`, {
    parameter: key,
  });
}
