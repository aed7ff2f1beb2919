import type { ControlRanges } from "../../protocol/capabilities";
import type { ControlName } from "../../protocol/controls";
import type { FrameSizeName } from "../../protocol/frame-sizes";

export interface Sensor {
  name: string;
  largest: FrameSizeName;
  /** Where it accepts less than the table of controls. */
  ranges: ControlRanges;
  /** Its driver reports these, but refuses every value. */
  lacks: readonly ControlName[];
}

const TWO_STEPS = { min: -2, max: 2 };

export const OV2640: Sensor = {
  name: "OV2640",
  largest: "UXGA",
  ranges: {
    quality: { min: 6, max: 63 },
    brightness: TWO_STEPS,
    contrast: TWO_STEPS,
    saturation: TWO_STEPS,
    ae_level: TWO_STEPS,
    aec_value: { min: 0, max: 1200 },
    agc_gain: { min: 0, max: 30 },
    gainceiling: { min: 0, max: 6 },
  },
  lacks: ["sharpness", "denoise"],
};
export const OV3660: Sensor = {
  name: "OV3660",
  largest: "QXGA",
  ranges: { quality: { min: 4, max: 63 } },
  lacks: [],
};
const OV5640: Sensor = { ...OV3660, name: "OV5640", largest: "QSXGA" };

/** By `cam_pid`, of which older drivers give only the high byte. */
export function sensorOfPid(pid: unknown): Sensor {
  if (pid === 0x3660 || pid === 0x36) return OV3660;
  return pid === 0x5640 || pid === 0x56 ? OV5640 : OV2640;
}
