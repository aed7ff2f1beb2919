import { constants } from "node:fs";
import { access, stat } from "node:fs/promises";
import path from "node:path";
import { systemCodeOf } from "../../core/errors";
import { run } from "../../core/util/subprocess";
import { ffmpegFailure } from "../../core/ffmpeg/still";
import { fullRanges } from "../../core/protocol/capabilities";
import type { PictureSettings } from "../../core/protocol/controls";
import { FRAME_SIZES } from "../../core/protocol/frame-sizes";
import {
  COMMON_CONTROLS,
  QUIET_ARGS,
  fingerprintOf,
  fitInside,
  jpegOutput,
  imageFilters,
} from "./ffmpeg-arguments";
import { CapturePipeline } from "./capture-pipeline";
import { invalidSource } from "./source";
import type { Source, SourceContext } from "./source";

/** ffmpeg would take `%d` in such a name for a numbered series. */
const PICTURE_WITH_PERCENT = /%.*\.(jpe?g|png|bmp|tiff?|webp|p[bgp]m)$/is;
const PROBE_SIDE = 8;

async function checkReadable(file: string): Promise<void> {
  try {
    await access(file, constants.R_OK);
  } catch (error) {
    throw systemCodeOf(error) === "EACCES"
      ? invalidSource(`This user may not read ${file}. Change its permissions, or copy it.`)
      : invalidSource(`There is no file ${file}. Check the path.`);
  }
  if (!(await stat(file)).isFile()) throw invalidSource(`${file} is not a file. Name a video or a picture.`);
}

async function isStill(ffmpeg: string, input: string[], file: string): Promise<boolean> {
  const size = `${PROBE_SIDE}x${PROBE_SIDE}`;
  const output = ["-frames:v", "2", "-s", size, "-pix_fmt", "gray", "-f", "rawvideo"];
  const { code, spawnError, stdout } = await run(ffmpeg, [...QUIET_ARGS, ...input, ...output, "pipe:1"], {
    timeoutMs: 15_000,
  });
  // A missing or slow ffmpeg says nothing about the file. The capture will report it.
  if (spawnError !== undefined || code === null) return false;
  if (stdout.length === 0)
    throw invalidSource(`ffmpeg finds no picture in ${file}. Name a video or a picture.`);
  return stdout.length === PROBE_SIDE ** 2;
}

function output(settings: PictureSettings, first: string[]): string[] {
  const filters = [...first, fitInside(FRAME_SIZES[settings.framesize]), ...imageFilters(settings)];
  return jpegOutput(filters, settings.quality);
}

/** Encodes the picture once, and repeats that. */
function showStill(
  pipeline: CapturePipeline,
  ffmpeg: string,
  input: string[],
  settings: PictureSettings,
): void {
  let shown = false;
  const args = [...QUIET_ARGS, ...input, "-frames:v", "1", ...output(settings, [])];
  const child = pipeline.spawn(ffmpeg, args, (exit) => (shown ? undefined : ffmpegFailure(ffmpeg, exit)));
  pipeline.read(child, (frame) => {
    if (pipeline.stopped) return;
    shown = true;
    pipeline.repeat(settings.frame_rate, () =>
      pipeline.deliver({ ...frame, timestamp: Date.now() }, performance.now()),
    );
  });
}

function play(pipeline: CapturePipeline, ffmpeg: string, input: string[], settings: PictureSettings): void {
  let played = false;
  // The `realtime` filter spaces the frames evenly, where `-re` lets them out in bursts.
  const pace = [`fps=${settings.frame_rate}`, "realtime"];
  const args = [...QUIET_ARGS, "-stream_loop", "-1", ...input, ...output(settings, pace)];
  const child = pipeline.spawn(ffmpeg, args, (exit) => {
    if (!played || exit.signal) return ffmpegFailure(ffmpeg, exit);
    // ffmpeg cannot rewind a bare stream, such as the .h264 that rpicam-vid records.
    play(pipeline, ffmpeg, input, settings);
    return undefined;
  });
  pipeline.deliverFrom(child, 1000 / settings.frame_rate, () => (played = true));
}

/** A video, looped in real time, or a still picture. */
export async function openFile(name: string, { ffmpeg }: SourceContext): Promise<Source> {
  if (!name) throw invalidSource("file: needs a path, as in file:clip.mp4.");
  const file = path.resolve(name);
  await checkReadable(file);
  const format = PICTURE_WITH_PERCENT.test(file) ? ["-f", "image2", "-pattern_type", "none"] : [];
  const input = [...format, "-i", `file:${file}`];
  const show = (await isStill(ffmpeg, input, file)) ? showStill : play;
  return {
    id: `file:${name}`,
    model: `File ${path.basename(file)}`,
    controls: fullRanges(COMMON_CONTROLS),
    fingerprint: fingerprintOf(COMMON_CONTROLS),
    start(settings, sink) {
      const pipeline = new CapturePipeline(sink);
      show(pipeline, ffmpeg, input, settings);
      return pipeline;
    },
  };
}
