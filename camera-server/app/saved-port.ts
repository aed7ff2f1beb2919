import { messageOf } from "../../core/errors";
import type { Log } from "../../core/log";

/** Tries conn.json's port first. A board's file names port 80, which must not keep the camera from starting. */
export async function listenOnSavedPort<Result>(
  listenOn: (port: number | undefined) => Promise<Result>,
  { given, saved }: { given: number | undefined; saved: number | undefined },
  log: Log,
): Promise<Result> {
  if (given !== undefined || saved === undefined) return listenOn(given);
  try {
    return await listenOn(saved);
  } catch (error) {
    log.warn(`Not using http_port from conn.json. ${messageOf(error)}`);
    return listenOn(undefined);
  }
}
