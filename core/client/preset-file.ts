import { readFileSync } from "node:fs";
import { z } from "zod";
import type { CameraClientOptions } from "./camera-client";
import { UnavailableError, systemCodeOf } from "../errors";
import { readJson } from "../protocol/messages";
import { writeAtomically } from "../util/atomic-write";

const angle = z.number().optional();
const fileSchema = z.object({
  version: z.literal(1),
  presets: z.array(z.object({ name: z.string(), pan: angle, tilt: angle })),
});

/** The client's options for keeping a bare board's presets in `file`, since the board cannot. */
export function presetFile(file: string, warn: (message: string) => void): CameraClientOptions {
  const storePresets: CameraClientOptions["storePresets"] = (presets) =>
    writeAtomically(file, `${JSON.stringify({ version: 1, presets }, null, 2)}\n`);
  try {
    const stored = readJson(fileSchema, readFileSync(file));
    if (stored) return { presets: stored.presets, storePresets };
  } catch (error) {
    if (systemCodeOf(error) === "ENOENT") return { storePresets };
  }
  const damage = new UnavailableError(
    `Cannot read the presets in ${file}. Correct or delete it, and restart.`,
  );
  warn(damage.message);
  return { storePresets: () => Promise.reject(damage) };
}
