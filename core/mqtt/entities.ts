import type { Capabilities, ControlRange } from "../protocol/capabilities";
import { CONTROL_NAMES, controlOf } from "../protocol/controls";
import type { ControlName } from "../protocol/controls";
import type { CameraState } from "../protocol/state";
import type { Topics } from "./topics";

/** One of Home Assistant's entities, without what all of a device's share. */
export interface Entity {
  platform: string;
  [option: string]: unknown;
}

/** Shown among the device's controls. The rest count as its configuration. */
const PRIMARY_CONTROLS: readonly ControlName[] = [
  "pan",
  "tilt",
  "preset",
  "source",
  "recording",
  "motion_detection",
  "follow",
];
/** Configuration that starts out enabled. */
const ENABLED_BY_DEFAULT: readonly ControlName[] = [
  "framesize",
  "autolamp",
  "motion_sensitivity",
  "record_on_motion",
];
const STEP_DEGREES = 10;
const MAX_STATE_LENGTH = 255;

function select(name: ControlName, choices: NonNullable<ControlRange["choices"]>): Entity | undefined {
  if (choices.length === 0) return undefined;
  // Home Assistant reads "none", in any case, as unknown. The effect of that name also answers to "off".
  const hasNone = name === "special_effect";
  return {
    platform: "select",
    options: choices.map((choice) => (hasNone && choice === "none" ? "off" : String(choice))),
    ...(hasNone && { value_template: `{{ value_json.${name} | replace('none', 'off') }}` }),
  };
}

function inputFor(name: ControlName, { min, max, choices }: ControlRange): Entity | undefined {
  const control = controlOf(name);
  if (choices) return select(name, choices);
  if (control.action) return undefined;
  switch (control.kind) {
    case "number":
      return {
        platform: "number",
        min: min ?? control.min,
        max: max ?? control.max,
        unit_of_measurement: control.unit,
      };
    case "switch":
      return { platform: "switch", value_template: `{{ 'ON' if value_json.${name} else 'OFF' }}` };
    case "choice":
      return select(name, control.choices);
    case "text":
      return { platform: "text", min: 1, max: Math.min(control.maxLength, MAX_STATE_LENGTH) };
  }
}

function controlEntity(name: ControlName, range: ControlRange, topics: Topics): Entity | undefined {
  const wiring = {
    name: controlOf(name).label,
    state_topic: topics.of("state"),
    command_topic: topics.of(`set/${name}`),
  };
  if (name === "lamp") {
    return {
      platform: "light",
      ...wiring,
      state_value_template: "{{ 'ON' if value_json.lamp else 'OFF' }}",
      brightness_state_topic: wiring.state_topic,
      brightness_command_topic: wiring.command_topic,
      brightness_value_template: "{{ value_json.lamp }}",
      brightness_scale: 100,
      on_command_type: "brightness",
    };
  }
  const input = inputFor(name, range);
  if (!input) return undefined;
  const place = PRIMARY_CONTROLS.includes(name)
    ? {}
    : { entity_category: "config", enabled_by_default: ENABLED_BY_DEFAULT.includes(name) };
  return { ...wiring, value_template: `{{ value_json.${name} }}`, ...input, ...place };
}

/** The entities of a camera, by a key that must never change. */
export function entitiesOf(
  { controls, commands }: Capabilities,
  state: Readonly<CameraState>,
  topics: Topics,
): Record<string, Entity> {
  const button = (name: string, topic: string, press: unknown, more = {}): Entity => ({
    platform: "button",
    name,
    command_topic: topics.of(topic),
    payload_press: typeof press === "string" ? press : JSON.stringify(press),
    ...more,
  });
  const commandButton = (name: string, command: string, more = {}): Entity | false =>
    commands.includes(command) &&
    button(name, "command", { command }, { entity_category: "config", ...more });
  const diagnostic = (name: string, value: string, more = {}): Entity => ({
    platform: "sensor",
    name,
    state_topic: topics.of("state"),
    value_template: `{{ ${value} }}`,
    entity_category: "diagnostic",
    state_class: "measurement",
    ...more,
  });

  const entities: Record<string, Entity | false | undefined> = {
    camera: { platform: "camera", name: null, topic: topics.of("snapshot") },
    snapshot: button("Take a picture", "snapshot/get", "PRESS"),
    left: controls.pan_by && button("Left", "set/pan_by", -STEP_DEGREES),
    right: controls.pan_by && button("Right", "set/pan_by", STEP_DEGREES),
    up: controls.tilt_by && button("Up", "set/tilt_by", STEP_DEGREES),
    down: controls.tilt_by && button("Down", "set/tilt_by", -STEP_DEGREES),
    save: commandButton("Save settings", "save_prefs"),
    reboot: commandButton("Restart", "reboot", { device_class: "restart" }),
    motion: state.motion !== undefined && {
      platform: "binary_sensor",
      name: "Motion",
      device_class: "motion",
      state_topic: topics.of("motion"),
    },
    doorbell: commands.includes("trigger") && {
      platform: "event",
      name: "Doorbell",
      device_class: "doorbell",
      event_types: ["ring"],
      state_topic: topics.of("event"),
      value_template: `{{ '{"event_type": "ring"}' if value_json.type == 'doorbell' else '' }}`,
    },
    viewers: state.viewers !== undefined && diagnostic("Viewers", "value_json.viewers"),
    storage_free:
      state.storage_free !== undefined &&
      diagnostic("Free storage", "(value_json.storage_free / 1000000000) | round(2)", {
        device_class: "data_size",
        unit_of_measurement: "GB",
      }),
  };
  for (const name of CONTROL_NAMES)
    entities[name] = controls[name] && controlEntity(name, controls[name], topics);
  return Object.fromEntries(
    Object.entries(entities).filter((entry): entry is [string, Entity] => Boolean(entry[1])),
  );
}
