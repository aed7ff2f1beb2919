import { UnavailableError } from "../errors";
import type { Frame } from "../camera";
import { run } from "../util/subprocess";
import type { Exit } from "../util/subprocess";
import { ffmpegMissing } from "./find-ffmpeg";
import { frameOf } from "../jpeg/jpeg";

const TIMEOUT_MS = 15_000;

/** Why an ffmpeg ended, for a person to read. */
export function ffmpegFailure(ffmpeg: string, { spawnError, stderr, code, signal }: Exit): UnavailableError {
  if (spawnError) return ffmpegMissing(ffmpeg, spawnError);
  const said = stderr.trim().split("\n").slice(-2).join(" ");
  return new UnavailableError(`ffmpeg ended (${signal ?? `code ${String(code)}`}). ${said}`.trim());
}

/** Puts one JPEG or PGM picture through ffmpeg's `filters`, and gives a JPEG. */
export async function filterStill(
  ffmpeg: string,
  input: Buffer,
  format: "jpeg" | "pgm",
  filters: readonly string[],
): Promise<Frame> {
  const args = [
    ...["-v", "error", "-f", `${format}_pipe`, "-i", "pipe:0", "-frames:v", "1"],
    ...[
      "-vf",
      [...filters, "setsar=1"].join(","),
      "-pix_fmt",
      "yuvj420p",
      "-q:v",
      "4",
      "-f",
      "mjpeg",
      "pipe:1",
    ],
  ];
  const result = await run(ffmpeg, args, { input, timeoutMs: TIMEOUT_MS });
  const frame = result.code === 0 ? frameOf(result.stdout) : undefined;
  if (!frame) throw ffmpegFailure(ffmpeg, result);
  return frame;
}
