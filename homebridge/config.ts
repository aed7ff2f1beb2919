import { z } from "zod";
import { parseAddress } from "../core/client/address";
import type { Preset } from "../core/device/presets";
import { messageOf } from "../core/errors";
import { BROKER_KEYS, BROKER_SYNONYMS, discoveryHint, parseBroker } from "../core/mqtt/settings";
import type { Broker } from "../core/mqtt/settings";
import { matchPresetKeys } from "../core/config/preset-keys";
import { describeConflict, describeUnknown } from "../core/config/spelling";
import { likelyMeant, matchKeys, nearMissesIn, properSpelling } from "../core/config/spelling";
import type { KeyMatch, Synonyms } from "../core/config/spelling";
import { isRecord } from "../core/util/is-record";

const PLATFORM_KEYS = ["platform", "name", "cameras", "ffmpeg", "mqtt"];
const PLATFORM_SYNONYMS: Synonyms = {
  cameras: ["cams", "devices", "accessories"],
  ffmpeg: ["ffmpeg_path", "videoProcessor"],
  mqtt: ["broker", "mqtt_url"],
};
const CAMERA_SYNONYMS: Synonyms = {
  url: ["address", "host", "ip", "source"],
  username: ["user", "login"],
  password: ["pass", "pwd", "passwd"],
  secureVideo: ["hksv", "hsv", "recording"],
  motion: ["motionSensor", "motionDetection"],
  presets: ["positions"],
  unbridge: ["external", "standalone"],
};
/** Other spellings of these are not accepted: Home would see a new camera, and lose its room and automations. */
const EXACT_KEYS = ["id", "unbridge"];
const WARM_MODES = ["auto", "always", "never"] as const;

/** Homebridge's settings form leaves an empty string or null in a field that was cleared. */
const blankAsAbsent = (value: unknown): unknown => (value === "" || value === null ? undefined : value);
const optional = <Value>(schema: z.ZodType<Value>): z.ZodType<Value | undefined> =>
  z.preprocess(blankAsAbsent, schema.optional());

const text = z.string({ error: "must be text in quotes" });
const label = (error: string): z.ZodString => z.string({ error }).trim().min(1, { error });

const flag = (fallback: boolean): z.ZodType<boolean> =>
  z.preprocess(blankAsAbsent, z.boolean({ error: "must be true or false" }).default(fallback));

const PRESETS_ERROR = {
  error: 'must be a list like [{ "name": "Gate", "pan": 120, "tilt": 80 }], with angles from 0 to 180',
};
const angle = optional(z.number(PRESETS_ERROR).min(0, PRESETS_ERROR).max(180, PRESETS_ERROR));
// The form leaves an empty row behind.
const presetSchema = z
  .object(
    { name: optional(label(PRESETS_ERROR.error).max(64, PRESETS_ERROR)), pan: angle, tilt: angle },
    PRESETS_ERROR,
  )
  .refine(({ name, pan, tilt }) => (name === undefined) === ((pan ?? tilt) === undefined), PRESETS_ERROR);

const identitySchema = z.object(
  {
    name: label('must be the camera\'s name, such as "Porch"'),
    id: optional(label("must be text in quotes, or be left out")),
  },
  { error: 'must look like { "name": "Porch", "url": "http://porch.local:8080" }' },
);

const cameraSchema = identitySchema.extend({
  url: label('must be the camera\'s address, such as "http://porch.local:8080"'),
  username: optional(text),
  password: optional(text),
  warm: optional(
    z.preprocess(
      (value) => (typeof value === "string" ? (properSpelling(value, WARM_MODES) ?? value) : value),
      z.enum(WARM_MODES, {
        error: ({ input }) => {
          const likely = typeof input === "string" ? likelyMeant(input, WARM_MODES) : undefined;
          return `must be "auto", "always" or "never"${likely ? `, most likely "${likely}"` : ""}`;
        },
      }),
    ),
  ),
  secureVideo: flag(true),
  motion: flag(true),
  doorbell: flag(false),
  presetSwitches: flag(true),
  sliders: flag(false),
  presets: optional(z.array(presetSchema, PRESETS_ERROR).max(64, PRESETS_ERROR)),
  unbridge: flag(false),
  mqtt: flag(true),
});

const CAMERA_KEYS = Object.keys(cameraSchema.shape);

const brokerSchema = z.object(
  {
    url: optional(text),
    username: optional(text),
    password: optional(text),
    prefix: optional(text),
    discovery: optional(text),
    ca: optional(text),
  },
  { error: 'must look like { "url": "mqtt://broker.local" }' },
);

type Entry = z.infer<typeof cameraSchema>;
export type WarmMode = NonNullable<Entry["warm"]>;
export type CameraConfig = Omit<Entry, "presets"> & { id: string; warm: WarmMode; presets: Preset[] };

export interface Config {
  ffmpeg?: string;
  broker?: Broker;
  cameras: CameraConfig[];
  /** The ids of all entries, bad ones too. Undefined if some entry is too broken to tell whose it is. */
  ids: Set<string> | undefined;
  /** What to tell the user. No value is quoted, since any might be a password. */
  problems: string[];
}

/** Never throws: a bad entry is listed in `problems`, and the others are still used. */
export function parseConfig(typed: Record<string, unknown>): Config {
  const platformKeys = matchKeys(Object.entries(typed), PLATFORM_KEYS, PLATFORM_SYNONYMS);
  const platform = platformKeys.values;
  const problems = nearMissesIn(platformKeys).map(({ message }) => message);
  for (const { key, likely } of platformKeys.unknown) {
    if (!likely && properSpelling(key, CAMERA_KEYS))
      problems.push(`"${key}" is ignored: it belongs in a camera's entry.`);
  }
  const ffmpeg = optional(text).safeParse(platform.ffmpeg);
  if (!ffmpeg.success) problems.push('"ffmpeg" is ignored: it must be a path in quotes.');
  let broker: Broker | undefined;
  try {
    broker = parseMqttSetting(platform.mqtt, (problem) => problems.push(`"mqtt": ${problem}`));
  } catch (error) {
    problems.push(`"mqtt" is ignored. ${messageOf(error)}`);
  }
  const entries: unknown = platform.cameras;
  if (!Array.isArray(entries)) {
    if (entries !== undefined) problems.push('"cameras" must be a list in square brackets.');
    return { cameras: [], ids: undefined, problems };
  }

  const cameras: CameraConfig[] = [];
  const ids = new Set<string>();
  // A second list, under a misspelt key, may hold cameras that Home already has.
  let allIdentified =
    !platformKeys.conflicts.includes("cameras") &&
    !platformKeys.unknown.some(({ likely }) => likely === "cameras");
  for (const [index, typedEntry] of (entries as unknown[]).entries()) {
    const keys = matchCameraKeys(typedEntry);
    const entry = isRecord(typedEntry) ? keys.values : typedEntry;
    const identity = identitySchema.safeParse(entry).data;
    const title = `Camera ${index + 1}${identity ? ` (${identity.name})` : ""}`;
    // Users' rooms and automations depend on this value: how it is derived must never change.
    const id = (identity?.id ?? identity?.name ?? "").normalize("NFC");
    problems.push(...faultsIn(keys).map((fault) => `${title}: ${fault}`));
    // A misspelt "id" may belong to a renamed camera, so no cached accessory may be removed yet.
    if (keys.unknown.some(({ likely }) => likely === "id")) allIdentified = false;
    try {
      if (ids.has(id)) throw new Error('An earlier camera has the same name or "id". Give this one another.');
      if (identity) ids.add(id);
      else allIdentified = false;
      const camera = parseEntry(entry);
      const presets = (camera.presets ?? []).flatMap(({ name, ...aim }) => (name ? [{ name, ...aim }] : []));
      cameras.push({ ...camera, id, warm: camera.warm ?? "auto", presets });
    } catch (error) {
      problems.push(`${title} is not started. ${messageOf(error)}`);
    }
  }
  return { ffmpeg: ffmpeg.data, broker, cameras, ids: allIdentified ? ids : undefined, problems };
}

function matchCameraKeys(entry: unknown): KeyMatch {
  const typed = isRecord(entry) ? Object.entries(entry) : [];
  const inexact = typed.flatMap(([key]) => {
    const likely = properSpelling(key, EXACT_KEYS);
    return likely && likely !== key ? [{ key, likely }] : [];
  });
  const others = typed.filter(([key]) => !inexact.some((miss) => miss.key === key));
  const match = matchKeys(others, CAMERA_KEYS, CAMERA_SYNONYMS);
  return { ...match, unknown: [...inexact, ...match.unknown] };
}

function faultsIn({ unknown, conflicts }: KeyMatch): string[] {
  return [
    ...unknown.map((miss) => `${describeUnknown(miss)} It is ignored.`),
    ...conflicts.map(describeConflict),
  ];
}

/** Throws at a near miss. Leaving the preset out would remove its switch from Home, with its automations. */
function withProperKeys(preset: unknown, index: number): unknown {
  if (!isRecord(preset)) return preset;
  const keys = matchPresetKeys(Object.entries(preset));
  const [fault] = nearMissesIn(keys);
  if (fault) throw new Error(`Preset ${index + 1}: ${fault.message}`);
  return keys.values;
}

function parseOrThrow<Value>(schema: z.ZodType<Value>, input: unknown): Value {
  const { data, error } = schema.safeParse(input);
  if (!error) return data;
  const sentence = ({ path: [key], message }: z.core.$ZodIssue): string =>
    `${key === undefined ? "It" : `"${String(key)}"`} ${message}.`;
  throw new Error([...new Set(error.issues.map(sentence))].join(" "));
}

function parseEntry(input: unknown): Entry {
  const hasPresets = isRecord(input) && Array.isArray(input.presets);
  const entry = parseOrThrow(
    cameraSchema,
    hasPresets ? { ...input, presets: (input.presets as unknown[]).map(withProperKeys) } : input,
  );
  parseAddress(entry.url);
  return entry;
}

/** `mqtt` is an address, or an object with one. */
function parseMqttSetting(setting: unknown, report: (problem: string) => void): Broker | undefined {
  const typed = typeof setting === "string" ? { url: setting } : (setting ?? {});
  const keys = matchKeys(isRecord(typed) ? Object.entries(typed) : [], BROKER_KEYS, BROKER_SYNONYMS);
  for (const fault of [...faultsIn(keys), discoveryHint(keys.values.discovery)]) if (fault) report(fault);
  const { url, ...rest } = parseOrThrow(brokerSchema, isRecord(typed) ? keys.values : typed);
  return url === undefined ? undefined : parseBroker({ url, ...rest });
}
