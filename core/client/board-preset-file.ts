import { readFileSync } from "node:fs";
import { z } from "zod";
import type { CameraClientOptions } from "./camera-client";
import type { Preset } from "../device/presets";
import { UnavailableError, messageOf, systemCodeOf } from "../errors";
import { writeAtomically } from "../util/atomic-write";
import { keysByObject } from "../config/json-keys";
import { PRESET_FILE_KEYS, PRESET_FILE_SYNONYMS, matchPresetKeys } from "../config/preset-keys";
import { matchKeys, nearMissesIn } from "../config/spelling";
import { decodeText, lineAt, lookalikeIn } from "../config/typed-text";
import { isRecord } from "../util/is-record";

const angle = z.number().min(0).max(180).optional();
const presetSchema = z.preprocess(
  (value) => (isRecord(value) ? matchPresetKeys(Object.entries(value)).values : value),
  z.object({ name: z.string(), pan: angle, tilt: angle }),
);
const fileSchema = z.preprocess(
  (value) => (isRecord(value) ? matchKeys(Object.entries(value), PRESET_FILE_KEYS).values : value),
  z.object({ version: z.literal(1), presets: z.array(presetSchema) }),
);

/** The client's options for keeping a bare board's presets in `file`, since the board cannot. */
export function presetFile(file: string, warn: (message: string) => void): CameraClientOptions {
  const storePresets: CameraClientOptions["storePresets"] = (presets) =>
    writeAtomically(file, `${JSON.stringify({ version: 1, presets }, null, 2)}\n`);
  try {
    return { presets: presetsIn(readFileSync(file)), storePresets };
  } catch (error) {
    const code = systemCodeOf(error);
    if (code === "ENOENT") return { storePresets };
    const damage = new UnavailableError(
      `Cannot read the presets in ${file}: ${code ? `${code}.` : messageOf(error)} Correct the file, and restart.`,
    );
    warn(damage.message);
    return { storePresets: () => Promise.reject(damage) };
  }
}

function presetsIn(bytes: Buffer): Preset[] {
  const { text, badLine } = decodeText(bytes);
  if (badLine) throw new Error(`line ${badLine}: it is not UTF-8.`);
  const value = parseJson(text);
  checkKeys(text);
  const { data, error } = fileSchema.safeParse(value);
  if (!error) return data.presets;
  const [issue] = error.issues;
  throw new Error(`${[issue?.path.join("."), issue?.message].filter(Boolean).join(": ")}.`);
}

function parseJson(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch (cause) {
    const lookalikes = text.split(/\r\n?|\n/).map(lookalikeIn);
    const index = lookalikes.findIndex(Boolean);
    if (index >= 0) throw new Error(`line ${index + 1}: ${lookalikes[index]}.`, { cause });
    const offset = /position (\d+)/.exec(messageOf(cause))?.[1];
    throw new Error(`${offset ? `line ${lineAt(text, Number(offset))}: ` : ""}it is not JSON.`, { cause });
  }
}

/** Throws at the first key that is a near miss or is repeated. */
function checkKeys(text: string): void {
  for (const [index, keys] of keysByObject(text).entries()) {
    // With its offset for a value, a repeated key always counts as a conflict.
    const entries = keys.map(({ key, offset }) => [key, offset] as const);
    const match =
      index === 0 ? matchKeys(entries, PRESET_FILE_KEYS, PRESET_FILE_SYNONYMS) : matchPresetKeys(entries);
    const [fault] = nearMissesIn(match);
    if (fault) throw new Error(`line ${lineAt(text, Number(match.values[fault.key]))}: ${fault.message}`);
  }
}
