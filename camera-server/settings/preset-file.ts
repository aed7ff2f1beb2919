import { z } from "zod";
import type { Preset } from "../../core/device/presets";
import { UnavailableError } from "../../core/errors";
import type { Log } from "../../core/log";
import { PRESET_FILE_KEYS, PRESET_FILE_SYNONYMS, matchPresetKeys } from "../../core/config/preset-keys";
import { nearMissesIn } from "../../core/config/spelling";
import { ConfigFile } from "../storage/config-file";
import { looseNumber } from "../storage/lenient-schemas";
import { isRecord } from "../../core/util/is-record";

const VERSION = 1;
const angle = looseNumber(z.number().min(0).max(180)).optional();
const presetSchema = z.looseObject({
  name: z
    .string()
    .trim()
    .regex(/^\P{Cc}{1,64}$/u, "it must be one line of 1 to 64 characters"),
  pan: angle,
  tilt: angle,
});

export interface PresetFile {
  presets: Preset[];
  store: (presets: readonly Preset[]) => Promise<void>;
}

function readPreset(file: ConfigFile, entry: unknown, index: number): Preset | undefined {
  const at = ["presets", index];
  const keys = matchPresetKeys(file.entriesAt(at));
  const faults = nearMissesIn(keys);
  for (const { key, message } of faults) file.warn([...at, key], `${message} The preset is left out.`);
  return faults.length > 0 ? undefined : file.check(at, isRecord(entry) ? keys.values : entry, presetSchema);
}

/** `presets.json`: `{ "version": 1, "presets": [{ "name": "Gate", "pan": 120, "tilt": 80 }] }`. */
export async function loadPresets(dataDir: string, log: Log): Promise<PresetFile> {
  const file = await ConfigFile.load(dataDir, "presets", log, PRESET_FILE_KEYS, PRESET_FILE_SYNONYMS);
  const entries = file.readList("presets").map((entry, index) => readPreset(file, entry, index));
  for (const [index, entry] of entries.entries()) {
    if (entry && entries.findIndex((other) => other?.name === entry.name) < index)
      file.warn(
        ["presets", index],
        "An earlier preset has the same name, and is the one used. Rename this one.",
      );
  }
  const isWhole =
    Array.isArray(file.values.presets ?? []) &&
    !entries.includes(undefined) &&
    !file.keys.conflicts.includes("presets");
  let known = JSON.stringify(file.values.presets);
  return {
    presets: entries.filter((entry) => entry !== undefined),
    async store(presets) {
      await file.reread();
      // Saving the list that we hold would drop whatever we have not read.
      if (!isWhole || JSON.stringify(file.values.presets) !== known) {
        throw new UnavailableError(
          `${file.path} has a faulty entry or was edited. Correct it, and restart the server.`,
        );
      }
      await file.save({ version: file.values.version ?? VERSION, presets });
      known = JSON.stringify(file.values.presets);
    },
  };
}
