import { isRecord } from "../../../core/util/is-record";
import type { Capabilities } from "../../../core/protocol/capabilities";
import type { Clip } from "../../../core/protocol/clips";
import { CONTROL_NAMES, controlOf } from "../../../core/protocol/controls";
import type { Control } from "../../../core/protocol/controls";
import type { CameraState } from "../../../core/protocol/state";
import { either, isFlag, isNumber, isText, listOf, nullable, oneOf, optional, shape } from "./check";
import type { Check, Checked } from "./check";

const isChoice = either(isText, isNumber);
const CHECK_OF_KIND: Record<Control["kind"], Check<unknown>> = {
  number: isNumber,
  switch: isFlag,
  choice: isChoice,
  text: isText,
};
const STATE_CHECKS = Object.entries<Check<unknown>>({
  ...Object.fromEntries(CONTROL_NAMES.map((name) => [name, CHECK_OF_KIND[controlOf(name).kind]])),
  online: isFlag,
  problem: nullable(isText),
  preset: nullable(isText),
  moving: isFlag,
  motion: isFlag,
  storage_free: isNumber,
  storage_warning: nullable(isText),
  viewers: isNumber,
});

const isChange = (value: unknown): value is Partial<CameraState> =>
  isRecord(value) && STATE_CHECKS.every(([key, check]) => optional(check)(value[key]));

const isRange = shape({
  min: optional(isNumber),
  max: optional(isNumber),
  choices: optional(listOf(isChoice)),
});
const isRanges = (value: unknown): value is Capabilities["controls"] =>
  isRecord(value) && Object.values(value).every(isRange);
const isCapabilities = shape<Capabilities>({
  dialect: isText,
  model: isText,
  controls: isRanges,
  commands: listOf(isText),
});

export const isClip = shape<Clip>({
  id: isText,
  start: isText,
  duration: isNumber,
  bytes: isNumber,
  trigger: oneOf("manual", "motion", "doorbell"),
});

const isBox = shape({ x: isNumber, y: isNumber, width: isNumber, height: isNumber });
export type Box = Checked<typeof isBox>;

const isEvent = either(
  shape({ type: oneOf("motion"), active: isFlag, box: nullable(isBox) }),
  shape({ type: oneOf("recording"), phase: isText, message: optional(isText) }),
);
/** The events that a page acts on. */
export type PageEvent = Checked<typeof isEvent>;

const MESSAGES = [
  shape({ type: oneOf("state"), state: isChange, capabilities: isCapabilities }),
  shape({ type: oneOf("change"), change: isChange }),
  shape({ type: oneOf("event"), event: isEvent }),
  shape({ type: oneOf("result"), id: isNumber }),
  shape({ type: oneOf("error"), id: isNumber, message: isText }),
];
export type Message = Checked<(typeof MESSAGES)[number]>;

const isMessage = (value: unknown): value is Message => MESSAGES.some((check) => check(value));

/** A message of `/api/ws`, or `undefined` for one that this page does not know. */
export function readMessage(data: unknown): Message | undefined {
  try {
    const message: unknown = JSON.parse(String(data));
    return isMessage(message) ? message : undefined;
  } catch {
    return undefined;
  }
}
