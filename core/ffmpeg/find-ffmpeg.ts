import { spawnFailure } from "../util/spawn-failure";
import type { SpawnError } from "../util/spawn-failure";

/** The ffmpeg to run: the configured one, else that of ffmpeg-for-homebridge, else the one on PATH. */
export function findFfmpeg(configured?: string): string {
  return configured?.trim() || bundledFfmpeg() || "ffmpeg";
}

function bundledFfmpeg(): string | undefined {
  try {
    // eslint-disable-next-line @typescript-eslint/no-require-imports -- optional, so it may be absent
    const path: unknown = require("ffmpeg-for-homebridge");
    return typeof path === "string" ? path : undefined;
  } catch {
    return undefined;
  }
}

/** Why ffmpeg did not start: it is missing, unless `spawnError` says otherwise. */
export function ffmpegMissing(path: string, spawnError = "ENOENT"): SpawnError {
  const ifMissing = `Cannot run ffmpeg (${path}). Install it with "sudo apt install ffmpeg", or configure the path to it.`;
  return spawnFailure(`ffmpeg (${path})`, spawnError, ifMissing);
}
