import type { Dirent } from "node:fs";
import { lstat, readdir, stat } from "node:fs/promises";
import path from "node:path";
import { systemCodeOf } from "../../core/errors";
import type { Clip } from "../../core/protocol/clips";
import { DAY_FOLDER, clipNamed } from "./layout";

export interface Scan {
  /** Without their sizes. */
  found: { clip: Clip; finished: boolean }[];
  /** Why a folder could not be read, by its day. "" is the folder of all days. */
  failures: Map<string, unknown>;
}

/** Lists the files that are named as our clips are. A folder that does not exist is empty, and no failure. */
export async function scanClips(root: string, signal: AbortSignal): Promise<Scan> {
  const scan: Scan = { found: [], failures: new Map() };
  const entriesOf = (day: string): Promise<Dirent[]> =>
    readdir(path.join(root, day), { withFileTypes: true }).catch((error: unknown) => {
      if (systemCodeOf(error) !== "ENOENT") scan.failures.set(day, error);
      return [];
    });
  for (const day of await entriesOf("")) {
    if (signal.aborted || !day.isDirectory() || !DAY_FOLDER.test(day.name)) continue;
    for (const entry of await entriesOf(day.name)) {
      const named = entry.isFile() ? clipNamed(day.name, entry.name) : undefined;
      if (named) scan.found.push(named);
    }
  }
  return scan;
}

/** False only if there is surely no clip. An empty folder may be waiting for its disk to be mounted. */
export async function mayHoldClips(root: string): Promise<boolean> {
  if ((await lstat(root).catch(systemCodeOf)) === "ENOENT") return false;
  try {
    const [names, own, parent] = await Promise.all([readdir(root), stat(root), stat(path.dirname(root))]);
    return own.dev === parent.dev || names.some((name) => DAY_FOLDER.test(name));
  } catch {
    return true;
  }
}
