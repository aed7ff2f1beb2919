import path from "node:path";
import { DEFAULT_PICTURE_SETTINGS } from "../../core/protocol/controls";
import { PACKAGE } from "./process";

/** Opens a source with no server round it. It comes from dist/, since the simulator's thread runs JavaScript. */
export async function openBuiltSource(spec, pose = { lamp: 0, pan: 90, tilt: 90 }) {
  const { openSource } = await import(path.join(PACKAGE, "dist/camera-server/sources/open-source"));
  const ffmpeg = process.env.SWIVELCAM_FFMPEG ?? "ffmpeg";
  return openSource(spec, { ffmpeg, log: console, pose: () => pose });
}

/** Runs `use` during one capture. Its argument gives the next frame that is exposed from then on. */
export async function capturing(source, settings, use) {
  let waiting;
  let fail;
  const failure = new Promise((_resolve, reject) => (fail = reject));
  const capture = source.start(
    { ...DEFAULT_PICTURE_SETTINGS, framesize: "QQVGA", frame_rate: 20, ...settings },
    { frame: (frame, exposedAt) => waiting?.(frame, exposedAt), failed: fail },
  );
  const next = (since = performance.now()) =>
    new Promise((resolve) => {
      waiting = (frame, exposedAt) => exposedAt >= since && resolve({ ...frame, exposedAt });
    });
  try {
    return await Promise.race([use(next), failure]);
  } finally {
    await capture.stop();
  }
}

export function firstFrame(source, settings) {
  return capturing(source, settings, (next) => next(0));
}
