import { z } from "zod";
import type { Preset } from "../../core/device/presets";
import { UnavailableError } from "../../core/errors";
import type { Log } from "../../core/log";
import { ConfigFile } from "./config-file";
import { looseNumber } from "./loose";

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

/** `presets.json`: `{ "version": 1, "presets": [{ "name": "Gate", "pan": 120, "tilt": 80 }] }`. */
export async function loadPresets(dataDir: string, log: Log): Promise<PresetFile> {
  const file = await ConfigFile.load(dataDir, "presets", log);
  const entries = file.readEach("presets", presetSchema);
  const isWhole = Array.isArray(file.values.presets ?? []) && !entries.includes(undefined);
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
