import { fullRange } from "../../protocol/capabilities";
import type { ControlRanges } from "../../protocol/capabilities";
import { CONTROL_NAMES, controlOf, isFirmwareControl } from "../../protocol/controls";
import type { ControlValue, FirmwareControlName } from "../../protocol/controls";
import type { CameraState } from "../../protocol/state";
import { numberOf } from "../../util/numbers";
import type { Status } from "../link";
import type { Numbering } from "./numbering";
import type { Sensor } from "./sensors";

const LAMP_CONTROLS: readonly FirmwareControlName[] = ["lamp", "autolamp", "flashlamp"];

/** A board stores any number that it is given, so a value outside our ranges is shown as it is. */
function valueOf(name: FirmwareControlName, wire: number, numbering: Numbering): ControlValue | undefined {
  const control = controlOf(name);
  if (name === "framesize") return numbering[wire];
  if (control.kind === "switch") return wire !== 0;
  if (control.kind !== "choice") return wire;
  return control.numbering ? control.numbering[wire] : control.choices.find((choice) => choice === wire);
}

/** A board has the controls that its `/status` reports, over the ranges of its sensor. */
export function readControls(
  status: Status,
  sensor: Sensor,
  numbering: Numbering,
): { values: Partial<CameraState>; controls: ControlRanges } {
  const values: Record<string, ControlValue> = {};
  const controls: ControlRanges = {};
  const hasLamp = numberOf(status.lamp) >= 0;
  for (const name of CONTROL_NAMES.filter(isFirmwareControl)) {
    const wire = numberOf(status[name]);
    if (Number.isNaN(wire) || sensor.lacks.includes(name) || (!hasLamp && LAMP_CONTROLS.includes(name)))
      continue;
    controls[name] = sensor.ranges[name] ?? fullRange(name);
    const value = valueOf(name, wire, numbering);
    if (value !== undefined) values[name] = value;
  }
  if (controls.framesize) {
    const largest = numbering.indexOf(sensor.largest);
    controls.framesize = { choices: largest < 0 ? numbering : numbering.slice(0, largest + 1) };
  }
  return { values, controls };
}
