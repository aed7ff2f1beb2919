import { readFileSync } from "node:fs";
import type { API, PlatformAccessory } from "homebridge";
import { z } from "zod";
import { messageOf, systemCodeOf } from "../core/errors";
import type { Log } from "../core/log";
import { readJson } from "../core/protocol/messages";
import { writeAtomically } from "../core/util/atomic-write";

export const PLATFORM_NAME = "Swivelcam";
export const PLUGIN_NAME = "homebridge-swivelcam";

const fileSchema = z.object({ version: z.literal(1), tiles: z.array(z.string()) });

/** Where an accessory lives, and what lets it start whole while its camera is offline. */
export interface Placement {
  accessory: PlatformAccessory;
  /** The keys of tiles that it had before, beyond those that it still carries. */
  remembered: string[];
  remember(tiles: string[]): void;
  publish(): void;
}

/** On the bridge, whose cache keeps the accessory's services. */
export function onBridge(api: API, accessory: PlatformAccessory, isCached: boolean): Placement {
  const save = (): void => api.updatePlatformAccessories([accessory]);
  return {
    accessory,
    remembered: [],
    remember: save,
    publish: isCached ? save : () => api.registerPlatformAccessories(PLUGIN_NAME, PLATFORM_NAME, [accessory]),
  };
}

/** Paired by itself. Homebridge caches nothing of such an accessory, so its tiles are listed in `file`. */
export function onItsOwn(api: API, accessory: PlatformAccessory, file: string, log: Log): Placement {
  let writing = Promise.resolve();
  return {
    accessory,
    remembered: tilesIn(file, log),
    remember(tiles) {
      writing = writing
        .then(() => writeAtomically(file, `${JSON.stringify({ version: 1, tiles })}\n`))
        .catch((error: unknown) => log.warn(messageOf(error)));
    },
    publish: () => api.publishExternalAccessories(PLUGIN_NAME, [accessory]),
  };
}

function tilesIn(file: string, log: Log): string[] {
  try {
    const stored = readJson(fileSchema, readFileSync(file));
    if (stored) return stored.tiles;
  } catch (error) {
    if (systemCodeOf(error) === "ENOENT") return [];
  }
  log.warn(`Cannot read ${file}. It is written anew when the camera answers.`);
  return [];
}
