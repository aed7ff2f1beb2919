import { matchKeys } from "./spelling";
import type { KeyMatch, Synonyms } from "./spelling";

export const PRESET_FILE_KEYS = ["version", "presets"];
export const PRESET_FILE_SYNONYMS: Synonyms = { presets: ["positions"] };

const PRESET_KEYS = ["name", "pan", "tilt"];
const PRESET_SYNONYMS: Synonyms = {
  pan: ["x", "yaw", "horizontal", "azimuth", "pan_angle"],
  tilt: ["y", "pitch", "vertical", "elevation", "tilt_angle"],
};

/** A preset with a near miss or a conflict among its keys would turn the camera to the wrong place. */
export function matchPresetKeys(entries: readonly (readonly [string, unknown])[]): KeyMatch {
  return matchKeys(entries, PRESET_KEYS, PRESET_SYNONYMS);
}
