import { z } from "zod";
import { parseAddress } from "../core/client/address";
import type { Preset } from "../core/device/presets";
import { messageOf } from "../core/errors";
import { parseBroker } from "../core/mqtt/settings";
import type { Broker } from "../core/mqtt/settings";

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
  warm: optional(z.enum(["auto", "always", "never"], { error: 'must be "auto", "always" or "never"' })),
  secureVideo: flag(true),
  motion: flag(true),
  doorbell: flag(false),
  presetSwitches: flag(true),
  sliders: flag(false),
  presets: optional(z.array(presetSchema, PRESETS_ERROR).max(64, PRESETS_ERROR)),
  unbridge: flag(false),
  mqtt: flag(true),
});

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
export type Warmth = NonNullable<Entry["warm"]>;
export type CameraConfig = Omit<Entry, "presets"> & { id: string; warm: Warmth; presets: Preset[] };

export interface Config {
  ffmpeg?: string;
  broker?: Broker;
  cameras: CameraConfig[];
  /** The ids of all entries, bad ones too. Undefined if some entry is too broken to tell whose it is. */
  ids: Set<string> | undefined;
  /** What to tell the user. No value is quoted, since any might be a password. */
  problems: string[];
}

/** Never throws: a bad entry becomes a problem, and the others stand. */
export function parseConfig(platform: Record<string, unknown>): Config {
  const ffmpeg = optional(text).safeParse(platform.ffmpeg);
  const problems = ffmpeg.success ? [] : ['"ffmpeg" is ignored: it must be a path in quotes.'];
  let broker: Broker | undefined;
  try {
    broker = brokerIn(platform.mqtt);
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
  let allIdentified = true;
  for (const [index, entry] of (entries as unknown[]).entries()) {
    const identity = identitySchema.safeParse(entry).data;
    const title = `Camera ${index + 1}${identity ? ` (${identity.name})` : ""}`;
    // Users' rooms and automations hang on this value: how it is derived must never change.
    const id = (identity?.id ?? identity?.name ?? "").normalize("NFC");
    try {
      if (ids.has(id)) throw new Error('An earlier camera has the same name or "id". Give this one another.');
      if (identity) ids.add(id);
      else allIdentified = false;
      const camera = parseEntry(entry);
      const presets = (camera.presets ?? []).flatMap(({ name, ...aim }) => (name ? [{ name, ...aim }] : []));
      cameras.push({ ...camera, id, warm: camera.warm ?? "auto", presets });
      const unknown = Object.keys(entry as object).filter((key) => !Object.hasOwn(cameraSchema.shape, key));
      // An "ID" was meant to keep a renamed camera, which must still be there once that is mended.
      if (unknown.some((key) => key.toLowerCase() === "id")) allIdentified = false;
      problems.push(...unknown.map((key) => `${title}: "${key}" is not a setting, and is ignored.`));
    } catch (error) {
      problems.push(`${title} is not started. ${messageOf(error)}`);
    }
  }
  return { ffmpeg: ffmpeg.data, broker, cameras, ids: allIdentified ? ids : undefined, problems };
}

function parsed<Value>(schema: z.ZodType<Value>, input: unknown): Value {
  const { data, error } = schema.safeParse(input);
  if (!error) return data;
  const sentence = ({ path: [key], message }: z.core.$ZodIssue): string =>
    `${key === undefined ? "It" : `"${String(key)}"`} ${message}.`;
  throw new Error([...new Set(error.issues.map(sentence))].join(" "));
}

function parseEntry(input: unknown): Entry {
  const entry = parsed(cameraSchema, input);
  parseAddress(entry.url);
  return entry;
}

/** `mqtt` is an address, or an object with one. */
function brokerIn(setting: unknown): Broker | undefined {
  const { url, ...rest } = parsed(
    brokerSchema,
    typeof setting === "string" ? { url: setting } : (setting ?? {}),
  );
  return url === undefined ? undefined : parseBroker({ url, ...rest });
}
