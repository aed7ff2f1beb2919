import { existsSync } from "node:fs";
import path from "node:path";
import { spawnFailure } from "../util/spawn-failure";
import type { SpawnError } from "../util/spawn-failure";

type Host = Pick<NodeJS.Process, "platform" | "arch">;

/**
 * The ffmpeg to run: the configured one, else that of ffmpeg-for-homebridge, else the one on PATH. On Linux ARM the
 * one on PATH comes second, because Raspberry Pi OS has patched its own for the Pi's encoder.
 */
export function findFfmpeg(configured?: string, { platform, arch }: Host = process): string {
  const prefersSystem = platform === "linux" && arch.startsWith("arm");
  return configured?.trim() || (prefersSystem && isOnPath("ffmpeg") ? "ffmpeg" : bundledFfmpeg() || "ffmpeg");
}

function isOnPath(program: string): boolean {
  const folders = process.env.PATH?.split(path.delimiter) ?? [];
  return folders.some((folder) => existsSync(path.join(folder, program)));
}

function bundledFfmpeg(): string | undefined {
  try {
    // eslint-disable-next-line @typescript-eslint/no-require-imports -- optional, so it may be absent
    const file: unknown = require("ffmpeg-for-homebridge");
    return typeof file === "string" ? file : undefined;
  } catch {
    return undefined;
  }
}

/** Why ffmpeg did not start: it is missing, unless `spawnError` says otherwise. */
export function ffmpegMissing(ffmpeg: string, spawnError = "ENOENT"): SpawnError {
  const ifMissing = `Cannot run ffmpeg (${ffmpeg}). Install it with "sudo apt install ffmpeg", or configure the path to it.`;
  return spawnFailure(`ffmpeg (${ffmpeg})`, spawnError, ifMissing);
}
