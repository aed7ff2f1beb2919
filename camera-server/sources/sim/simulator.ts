import path from "node:path";
import { Worker } from "node:worker_threads";
import type { Frame } from "../../../core/camera";
import { UnavailableError, messageOf } from "../../../core/errors";
import { ffmpegFailure } from "../../../core/ffmpeg/still";
import { fullRanges } from "../../../core/protocol/capabilities";
import type { PictureSettings } from "../../../core/protocol/controls";
import { FRAME_SIZES } from "../../../core/protocol/frame-sizes";
import type { Size } from "../../../core/protocol/frame-sizes";
import { COMMON_CONTROLS, QUIET_ARGS, fingerprintOf, jpegOutput, imageFilters } from "../ffmpeg-arguments";
import { CapturePipeline } from "../capture-pipeline";
import { invalidSource } from "../source";
import type { Source, SourceContext } from "../source";
import { TIMETABLES, visitorsAt } from "./timetable";
import type { Timetable } from "./timetable";
import { inView } from "./view";
import type { Viewport, SceneState } from "./view";

/** Larger pictures are painted at this size and enlarged. */
const MAX_PAINTED_PIXELS = 1280 * 960;
/** One being painted and one being encoded. */
const MAX_IN_FLIGHT = 2;

function paintedSize({ width, height }: Size): Size {
  const factor = Math.min(1, Math.sqrt(MAX_PAINTED_PIXELS / (width * height)));
  return { width: Math.round(width * factor), height: Math.round(height * factor) };
}

function encoderArguments(viewport: Viewport, settings: PictureSettings): string[] {
  const { width, height } = FRAME_SIZES[settings.framesize];
  return [
    ...[...QUIET_ARGS, "-probesize", "32", "-fpsprobesize", "0", "-threads", "1", "-f", "rawvideo"],
    ...["-pixel_format", "rgb0", "-video_size", `${viewport.width}x${viewport.height}`, "-i", "pipe:0"],
    ...jpegOutput(
      [`scale=${width}:${height}`, "format=yuvj420p", ...imageFilters(settings)],
      settings.quality,
    ),
  ];
}

/** A worker thread paints each frame and ffmpeg encodes it. While nothing changes, the last JPEG is repeated. */
function startRendering(
  pipeline: CapturePipeline,
  ffmpeg: string,
  settings: PictureSettings,
  observe: () => SceneState,
): void {
  const { hmirror, vflip, framesize, frame_rate } = settings;
  const viewport: Viewport = { ...paintedSize(FRAME_SIZES[framesize]), hmirror, vflip };
  const painter = new Worker(path.join(__dirname, "painter-thread.js"), { workerData: viewport });
  pipeline.own(() => painter.terminate());
  painter.on("error", (error) =>
    pipeline.fail(new UnavailableError(`The simulated camera failed: ${messageOf(error)}`, { cause: error })),
  );
  const encoder = pipeline.spawn(ffmpeg, encoderArguments(viewport, settings), (exit) =>
    ffmpegFailure(ffmpeg, exit),
  );
  painter.on("message", (pixels: Uint8Array) => encoder.stdin.write(pixels));

  const inFlight: { key: string; exposedAt: number }[] = [];
  let last: { key: string; frame: Frame } | undefined;
  pipeline.read(encoder, (frame) => {
    const shot = inFlight.shift();
    if (!shot) return;
    last = { key: shot.key, frame };
    pipeline.deliver(frame, shot.exposedAt);
  });
  pipeline.repeat(frame_rate, () => {
    if (inFlight.length >= MAX_IN_FLIGHT) return;
    const exposedAt = performance.now();
    const scene = observe();
    const key = JSON.stringify(scene);
    if (inFlight.length === 0 && last?.key === key) {
      pipeline.deliver({ ...last.frame, timestamp: Date.now() }, exposedAt);
    } else {
      inFlight.push({ key, exposedAt });
      painter.postMessage(scene);
    }
  });
}

function timetableOf(variant: string): Timetable | undefined {
  if (variant === "") return TIMETABLES.usual;
  if (variant === "busy") return TIMETABLES.busy;
  if (variant === "still") return undefined;
  throw invalidSource("The simulated camera is sim, sim:still or sim:busy.");
}

/** A drawn garden that obeys the lamp and the servos. */
export function openSim(variant: string, context: SourceContext): Source {
  const timetable = timetableOf(variant);
  let firstWatchedAt: number | undefined;

  function observe(): SceneState {
    const { lamp, pan, tilt } = context.pose();
    const seconds = (performance.now() - (firstWatchedAt ??= performance.now())) / 1000;
    const visitors = timetable ? visitorsAt(timetable, seconds) : [];
    return { lamp, pan, tilt, visitors: visitors.filter((visitor) => inView(visitor, { pan, tilt })) };
  }

  return {
    id: variant ? `sim:${variant}` : "sim",
    model: "Simulated camera",
    controls: fullRanges(COMMON_CONTROLS),
    simulated: true,
    fingerprint: fingerprintOf(COMMON_CONTROLS),
    start(settings, sink) {
      const pipeline = new CapturePipeline(sink);
      startRendering(pipeline, context.ffmpeg, settings, observe);
      return pipeline;
    },
  };
}
