import { z } from "zod";
import { CameraError } from "../../core/errors";
import type { Log } from "../../core/log";
import { BROKER_KEYS, BROKER_SYNONYMS, discoveryHint, parseBroker } from "../../core/mqtt/settings";
import type { Broker } from "../../core/mqtt/settings";
import { ConfigFile } from "../storage/config-file";

const KEYS = [...BROKER_KEYS, "id"] as const;
export type MqttInput = Partial<Record<(typeof KEYS)[number], string>>;

export async function loadMqttFile(dataDir: string, log: Log): Promise<ConfigFile> {
  const synonyms = { ...BROKER_SYNONYMS, id: ["name", "client_id"] };
  const file = await ConfigFile.load(dataDir, "mqtt", log, ["version", ...KEYS], synonyms);
  const hint = discoveryHint(file.values.discovery);
  if (hint) file.warn(["discovery"], hint);
  return file;
}

export function storedText(file: ConfigFile, key: keyof MqttInput): string | undefined {
  return file.read(key, z.string({ error: "it must be text in quotes" }));
}

/** Tells the user where to correct the value that `storedBroker` refused. */
export function correctionHint(file: ConfigFile, error: unknown): string {
  const key = error instanceof CameraError ? error.parameter : undefined;
  return `Correct ${key ? file.placeOf([key]) : file.readFrom}, or use /setup.`;
}

/** Undefined while MQTT is off. Throws if a value is wrong. */
export function storedBroker(file: ConfigFile): Broker | undefined {
  const { url, ...rest } = Object.fromEntries(BROKER_KEYS.map((key) => [key, storedText(file, key)]));
  return url ? parseBroker({ url, ...rest }) : undefined;
}
