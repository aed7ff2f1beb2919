import path from "node:path";
import { BusyError, UnavailableError, toCameraError } from "../../core/errors";
import type { CameraError } from "../../core/errors";
import { run } from "../../core/util/subprocess";
import type { Exit } from "../../core/util/subprocess";
import { ffmpegFailure } from "../../core/ffmpeg/still";
import { fullRanges } from "../../core/protocol/capabilities";
import { CONTROLS } from "../../core/protocol/controls";
import type { PictureSettings } from "../../core/protocol/controls";
import { FRAME_SIZES } from "../../core/protocol/frame-sizes";
import type { Size } from "../../core/protocol/frame-sizes";
import { DetectedSource } from "./detected-source";
import type { Detection } from "./detected-source";
import {
  COMMON_CONTROLS,
  QUIET_ARGS,
  fill,
  fingerprintOf,
  jpegOutput,
  imageFilters,
  withDefaults,
} from "./ffmpeg-arguments";
import { CapturePipeline } from "./capture-pipeline";
import { invalidSource } from "./source";
import type { Source, SourceContext } from "./source";
import { V4l2Controls } from "./v4l2-controls";
import { JOIN_VIDEO_GROUP } from "./video-group";

/** In order of preference. */
const FORMATS = ["mjpeg", "yuyv422", "uyvy422", "yuv420p", "nv12", "gray"];
const PASS_THROUGH = ["-c:v", "copy", "-flush_packets", "1", "-f", "mjpeg", "pipe:1"];

interface Mode extends Size {
  format: string;
}

function explain(device: string, ffmpeg: string, exit: Exit): CameraError {
  const { stderr } = exit;
  if (stderr.includes("Permission denied")) {
    return new UnavailableError(`This user may not open ${device}. ${JOIN_VIDEO_GROUP}`);
  }
  if (stderr.includes("Device or resource busy")) {
    return new BusyError(`Another program is using ${device}. Stop that program.`);
  }
  if (/Not a video capture device|Inappropriate ioctl/.test(stderr)) {
    return new UnavailableError(`${device} is not a camera. Choose one from /dev/v4l/by-id.`);
  }
  if (/No such (file|device)/.test(stderr)) {
    return new UnavailableError(`There is no camera at ${device}. Plug it in, or look in /dev/v4l/by-id.`);
  }
  return ffmpegFailure(ffmpeg, exit);
}

/** The sizes of each format, as ffmpeg writes them. Throws if there is no camera to ask. */
async function listFormats(device: string, ffmpeg: string, signal?: AbortSignal): Promise<RegExpExecArray[]> {
  const args = ["-hide_banner", "-nostdin", "-f", "v4l2", "-list_formats", "all", "-i", device];
  const exit = await run(ffmpeg, args, { timeoutMs: 5000, signal });
  const lines = [...exit.stderr.matchAll(/(?:Raw|Compressed)\s*:\s*(\w+) :.* :(.*)$/gm)];
  if (lines.length === 0) throw explain(device, ffmpeg, exit);
  return lines;
}

/** The mode that needs the least work: the very size, else the smallest above it, else the largest. */
async function chooseMode(device: string, ffmpeg: string, wanted: Size): Promise<Mode> {
  const lines = await listFormats(device, ffmpeg);
  const modes = FORMATS.flatMap((format) => {
    const sizes = lines.find(([, name]) => name === format)?.[2] ?? "";
    // A range of sizes, rather than a list, is written in braces.
    if (sizes.includes("{")) return [{ format, ...wanted }];
    return [...sizes.matchAll(/(\d+)x(\d+)/g)].map(([, width, height]) => {
      return { format, width: Number(width), height: Number(height) };
    });
  });
  const area = ({ width, height }: Size): number => width * height;
  const enough = modes.filter(({ width, height }) => width >= wanted.width && height >= wanted.height);
  const mode = enough.sort((a, b) => area(a) - area(b))[0] ?? modes.sort((a, b) => area(b) - area(a))[0];
  if (mode) return mode;
  throw new UnavailableError(`${device} offers neither MJPEG nor YUYV. For a Pi camera, use rpicam.`);
}

/** Passes at most `rate` frames a second, because a camera without that rate runs at another. */
function rateLimiter(rate: number): () => boolean {
  const period = 1000 / rate;
  let due = -Infinity;
  return () => {
    const now = performance.now();
    if (now < due) return false;
    due = Math.max(due + period, now - period / 2);
    return true;
  };
}

function captureArguments(device: string, mode: Mode, settings: PictureSettings): string[] {
  const { framesize, frame_rate, quality } = settings;
  const size = FRAME_SIZES[framesize];
  const resized = mode.width !== size.width || mode.height !== size.height;
  const filters = [...(resized ? [fill(size)] : []), ...imageFilters(settings)];
  // Encoding again can make the camera's JPEGs smaller, but never better.
  const untouched = mode.format === "mjpeg" && filters.length === 0 && quality <= CONTROLS.quality.default;
  return [
    ...[...QUIET_ARGS, "-fpsprobesize", "0", "-f", "v4l2", "-input_format", mode.format],
    ...["-video_size", `${mode.width}x${mode.height}`, "-framerate", String(frame_rate), "-i", device],
    ...(untouched ? PASS_THROUGH : jpegOutput([`fps=${frame_rate}`, ...filters], quality)),
  ];
}

function sourceOf(name: string, device: string, own: V4l2Controls, { ffmpeg, log }: SourceContext): Source {
  const names = [...new Set([...COMMON_CONTROLS, ...own.names])];
  const product = /^usb-(.+)-video-index\d+$/.exec(path.basename(device))?.[1]?.replaceAll("_", " ");

  async function setUp(settings: PictureSettings): Promise<Mode> {
    // Asked at every start, since the camera may have been swapped.
    const mode = await chooseMode(device, ffmpeg, FRAME_SIZES[settings.framesize]);
    await own.apply(settings, log);
    return mode;
  }

  return {
    id: `v4l2:${name}`,
    model: `USB camera (${product ?? device})`,
    controls: fullRanges(names),
    fingerprint: fingerprintOf(names),
    start(settings, sink) {
      const pipeline = new CapturePipeline(sink);
      pipeline.prepare(setUp(settings), (mode) => {
        const args = captureArguments(device, mode, withDefaults(settings, own.names));
        const child = pipeline.spawn(ffmpeg, args, (exit) => explain(device, ffmpeg, exit));
        // A frame time each for exposure, the cable and ffmpeg.
        pipeline.deliverFrom(child, 3000 / settings.frame_rate + 200, rateLimiter(settings.frame_rate));
      });
      pipeline.explainSilence = () => "Check its cable, and that it gets enough power.";
      return pipeline;
    },
  };
}

/** The camera at `name` as it is now, with its own controls. */
export async function detectV4l2(
  name: string,
  context: SourceContext,
  signal: AbortSignal,
): Promise<Detection> {
  const device = /^\d+$/.test(name) ? `/dev/video${name}` : path.resolve(name);
  try {
    await listFormats(device, context.ffmpeg, signal);
  } catch (error) {
    const source = sourceOf(name, device, new V4l2Controls(device, []), context);
    return { source, problem: toCameraError(error) };
  }
  context.history?.noteCamera();
  return { source: sourceOf(name, device, await V4l2Controls.of(device), context) };
}

/** A USB camera. */
export async function openV4l2(name: string, context: SourceContext): Promise<Source> {
  if (!name) throw invalidSource("v4l2: needs a device, as in v4l2:/dev/video0.");
  return DetectedSource.open((signal) => detectV4l2(name, context, signal), context.log);
}
