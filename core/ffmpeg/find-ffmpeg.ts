import { existsSync } from "node:fs";
import path from "node:path";
import { spawnFailure } from "../util/spawn-failure";
import type { SpawnError } from "../util/spawn-failure";

interface Host {
  arch: string;
  isDebian: boolean;
}

/**
 * The ffmpeg to run: the configured one, else that of ffmpeg-for-homebridge, else the one on PATH. On Debian for ARM
 * the one on PATH comes second: Raspberry Pi OS has patched its own for the Pi's encoder. Other systems' may lack libx264.
 */
export function findFfmpeg(
  configured?: string,
  { arch, isDebian }: Host = { arch: process.arch, isDebian: existsSync("/etc/debian_version") },
): string {
  const prefersSystem = isDebian && arch.startsWith("arm");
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
