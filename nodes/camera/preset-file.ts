import { readFileSync } from "node:fs";
import path from "node:path";
import { z } from "zod";
import type { CameraClientOptions } from "../../core/client/camera-client";
import { UnavailableError, systemCodeOf } from "../../core/errors";
import { readJson } from "../../core/protocol/messages";
import { writeAtomically } from "../../core/util/atomic-write";

const angle = z.number().optional();
const fileSchema = z.object({
  version: z.literal(1),
  presets: z.array(z.object({ name: z.string(), pan: angle, tilt: angle })),
});

/** A bare board cannot keep presets, so they are kept in the user folder, under its config node's id. */
export function presetFile(
  userDir: string,
  nodeId: string,
  warn: (message: string) => void,
): CameraClientOptions {
  const file = path.join(userDir, "swivelcam", `presets-${encodeURIComponent(nodeId)}.json`);
  const storePresets: CameraClientOptions["storePresets"] = (presets) =>
    writeAtomically(file, `${JSON.stringify({ version: 1, presets }, null, 2)}\n`);
  try {
    const stored = readJson(fileSchema, readFileSync(file));
    if (stored) return { presets: stored.presets, storePresets };
  } catch (error) {
    if (systemCodeOf(error) === "ENOENT") return { storePresets };
  }
  const damage = new UnavailableError(
    `Cannot read the presets in ${file}. Correct or delete it, and deploy again.`,
  );
  warn(damage.message);
  return { storePresets: () => Promise.reject(damage) };
}
