import { BusyError, UnavailableError } from "../../core/errors";
import type { CameraError } from "../../core/errors";
import { run } from "../../core/util/subprocess";
import type { Exit } from "../../core/util/subprocess";
import { isNotInstalled, spawnFailure } from "../../core/util/spawn-failure";
import { ffmpegFailure } from "../../core/ffmpeg/still";
import { fullRanges } from "../../core/protocol/capabilities";
import type { PictureSettings } from "../../core/protocol/controls";
import { DetectedSource } from "./detected-source";
import type { Detection } from "./detected-source";
import { QUIET_ARGS, jpegOutput, imageFilters } from "./ffmpeg-arguments";
import { CapturePipeline } from "./capture-pipeline";
import { RPICAM_CONTROLS, leftForFfmpeg, rpicamArguments } from "./rpicam-arguments";
import { invalidSource } from "./source";
import type { Source, SourceContext } from "./source";
import { JOIN_VIDEO_GROUP } from "./video-group";

const PROGRAMS = ["rpicam-vid", "libcamera-vid"] as const;

/** Checked first, because without permission the program also reports that there are no cameras. */
const FORBIDDEN = /Permission denied|Could not open any dmaHeap/;
const NO_CAMERAS = /no cameras available/i;

type Fault = "uninstalled" | "forbidden" | "absent";

export interface RpicamList {
  /** The one that is installed, else the one to install. */
  program: string;
  cameras: { index: number; sensor: string }[];
  /** Why there is no camera, if the program tells. */
  fault?: Fault;
  /** Why the program did not start, which says nothing about cameras. */
  failure?: CameraError;
}

function faultIn(output: string): Fault | undefined {
  if (FORBIDDEN.test(output)) return "forbidden";
  return NO_CAMERAS.test(output) ? "absent" : undefined;
}

/** The cameras on the ribbon cables. */
export async function listRpicams(signal?: AbortSignal): Promise<RpicamList> {
  for (const program of PROGRAMS) {
    const {
      spawnError,
      stdout: output,
      stderr,
    } = await run(program, ["--list-cameras"], { timeoutMs: 10_000, signal });
    const stdout = output.toString();
    if (isNotInstalled(spawnError)) continue;
    if (spawnError) return { program, cameras: [], failure: spawnFailure(program, spawnError, "") };
    const lines = [...stdout.matchAll(/^(\d+) : (\S+)/gm)];
    const cameras = lines.map(([, index, sensor = ""]) => ({ index: Number(index), sensor }));
    return { program, cameras, fault: cameras.length > 0 ? undefined : faultIn(stdout + stderr) };
  }
  return { program: PROGRAMS[0], cameras: [], fault: "uninstalled" };
}

function explainFault(program: string, fault: Fault): CameraError {
  const messages = {
    uninstalled: `Cannot run ${program}. Install it with "sudo apt install rpicam-apps-lite".`,
    forbidden: `This user may not use the Pi camera. ${JOIN_VIDEO_GROUP}`,
    absent: "No Pi camera is connected. Switch off, and check both ends of its cable.",
  };
  return new UnavailableError(messages[fault]);
}

function noSuchCamera(program: string, index: number): CameraError {
  return new UnavailableError(`There is no Pi camera ${index}. "${program} --list-cameras" lists them.`);
}

function explain(program: string, index: number, { spawnError, stderr, code, signal }: Exit): CameraError {
  if (spawnError) return spawnFailure(program, spawnError, explainFault(program, "uninstalled").message);
  const fault = faultIn(stderr);
  if (fault) return explainFault(program, fault);
  if (/failed to acquire camera|in use by another process/.test(stderr)) {
    return new BusyError("Another program is using the Pi camera. Stop that program.");
  }
  if (stderr.includes("selected camera is not available")) return noSuchCamera(program, index);
  const detail = /ERROR: \*\*\* (.*) \*\*\*/.exec(stderr)?.[1] ?? stderr.trim().split("\n").at(-1) ?? "";
  return new UnavailableError(`${program} ended (${signal ?? `code ${String(code)}`}). ${detail}`.trim());
}

function filterArguments(settings: PictureSettings): string[] | undefined {
  const filters = imageFilters(leftForFfmpeg(settings));
  if (filters.length === 0) return undefined;
  const input = ["-probesize", "32", "-fpsprobesize", "0", "-threads", "1", "-f", "mjpeg", "-i", "pipe:0"];
  return [...QUIET_ARGS, ...input, ...jpegOutput(filters, settings.quality)];
}

function sourceOf(number: string, program: string, sensor: string | undefined, ffmpeg: string): Source {
  const index = Number(number);
  return {
    id: number ? `rpicam:${number}` : "rpicam",
    model: sensor ? `Pi camera (${sensor})` : "Pi camera",
    controls: fullRanges(RPICAM_CONTROLS),
    fingerprint: (settings) => JSON.stringify([rpicamArguments(index, settings), filterArguments(settings)]),
    start(settings, sink) {
      const pipeline = new CapturePipeline(sink);
      const camera = pipeline.spawn(program, rpicamArguments(index, settings), (exit) =>
        explain(program, index, exit),
      );
      pipeline.explainSilence = () =>
        /frontend has timed out|Device timeout/.test(camera.stderr)
          ? "Its sensor is silent. Switch off, and check both ends of its cable."
          : undefined;

      // A frame time each for exposure, read-out and encoding, and two more on the way through ffmpeg.
      const frameMs = 1000 / settings.frame_rate;
      const filtering = filterArguments(settings);
      if (!filtering) {
        pipeline.deliverFrom(camera, 3 * frameMs + 100);
        return pipeline;
      }
      const filter = pipeline.spawn(ffmpeg, filtering, (exit) => ffmpegFailure(ffmpeg, exit));
      // Frames are dropped rather than queued. The input never ends, so the camera's own failure is reported.
      pipeline.read(camera, ({ data }) => {
        if (filter.stdin.writableLength === 0) filter.stdin.write(data);
      });
      pipeline.deliverFrom(filter, 5 * frameMs + 300);
      return pipeline;
    },
  };
}

/** Camera `number` of a listing. If the listing is inconclusive, any fault shows at the first capture. */
export function describeRpicam(number: string, listing: RpicamList, context: SourceContext): Detection {
  const { program, cameras, fault } = listing;
  const index = Number(number);
  const sensor = cameras.find((camera) => camera.index === index)?.sensor;
  const source = sourceOf(number, program, sensor, context.ffmpeg);
  if (fault) return { source, problem: explainFault(program, fault) };
  if (cameras.length === 0) return { source };
  context.history?.noteCamera();
  return sensor ? { source } : { source, problem: noSuchCamera(program, index) };
}

/** A camera on a Raspberry Pi's ribbon cable. */
export async function openRpicam(number: string, context: SourceContext): Promise<Source> {
  if (!/^\d{0,2}$/.test(number)) {
    throw invalidSource("rpicam takes a camera's number, as in rpicam:1.");
  }
  return DetectedSource.open(
    async (signal) => describeRpicam(number, await listRpicams(signal), context),
    context.log,
  );
}
