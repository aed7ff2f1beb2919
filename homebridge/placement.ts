import { readFileSync } from "node:fs";
import type { API, PlatformAccessory, Service } from "homebridge";
import { z } from "zod";
import { messageOf, systemCodeOf } from "../core/errors";
import type { Log } from "../core/log";
import { readJson } from "../core/protocol/messages";
import { writeAtomically } from "../core/util/atomic-write";
import { TaskQueue } from "../core/util/task-queue";

export const PLATFORM_NAME = "Swivelcam";
export const PLUGIN_NAME = "homebridge-swivelcam";

const fileSchema = z.object({
  version: z.literal(1),
  tiles: z.array(z.string()),
  names: z.record(z.string(), z.string()).default({}),
});
type Stored = z.infer<typeof fileSchema>;

/** How an accessory is published, and how its tiles are stored for a start while the camera is offline. */
export interface Placement {
  accessory: PlatformAccessory;
  /** The keys of tiles that it had before, beyond those that it still carries. */
  savedTiles: string[];
  saveTiles(tiles: string[]): void;
  /** Stores the name that the user gives a service in Home. Otherwise a restart would reset it. */
  persistName(key: string, service: Service): void;
  publish(): void;
}

/** On the bridge, whose cache keeps the accessory's services. */
export function onBridge(api: API, accessory: PlatformAccessory, isCached: boolean): Placement {
  const save = (): void => api.updatePlatformAccessories([accessory]);
  return {
    accessory,
    savedTiles: [],
    saveTiles: save,
    persistName: (_key, service) =>
      void service.getCharacteristic(api.hap.Characteristic.ConfiguredName).on("change", save),
    publish: isCached ? save : () => api.registerPlatformAccessories(PLUGIN_NAME, PLATFORM_NAME, [accessory]),
  };
}

/** Paired by itself. Homebridge caches nothing of such an accessory, so its tiles and their names are in `file`. */
export function asExternalAccessory(
  api: API,
  accessory: PlatformAccessory,
  file: string,
  log: Log,
): Placement {
  const writes = new TaskQueue();
  let stored = readStored(file, log);
  const store = (change: Partial<Stored>): void => {
    stored = { ...stored, ...change };
    // Only the newest content is written, so at most one write waits.
    writes
      .run(() => writeAtomically(file, `${JSON.stringify(stored)}\n`), file)
      .catch((error: unknown) => log.warn(messageOf(error)));
  };
  return {
    accessory,
    savedTiles: stored.tiles,
    saveTiles: (tiles) => store({ tiles }),
    persistName(key, service) {
      const name = service.getCharacteristic(api.hap.Characteristic.ConfiguredName);
      const given = stored.names[key];
      if (given) name.updateValue(given);
      name.on("change", ({ newValue }) => {
        if (typeof newValue === "string") store({ names: { ...stored.names, [key]: newValue } });
      });
    },
    publish: () => api.publishExternalAccessories(PLUGIN_NAME, [accessory]),
  };
}

function readStored(file: string, log: Log): Stored {
  const empty: Stored = { version: 1, tiles: [], names: {} };
  try {
    const stored = readJson(fileSchema, readFileSync(file));
    if (stored) return stored;
  } catch (error) {
    if (systemCodeOf(error) === "ENOENT") return empty;
  }
  log.warn(`Cannot read ${file}. It is written anew when the camera answers.`);
  return empty;
}
