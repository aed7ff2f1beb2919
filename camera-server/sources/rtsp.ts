import { BusyError, UnavailableError } from "../../core/errors";
import type { CameraError } from "../../core/errors";
import type { Exit } from "../../core/util/subprocess";
import { ffmpegMissing } from "../../core/ffmpeg/find-ffmpeg";
import { fullRanges } from "../../core/protocol/capabilities";
import { FRAME_SIZES } from "../../core/protocol/frame-sizes";
import { hideSecrets } from "../../core/util/secrets";
import { formerRtspId } from "./ids";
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

/** The camera's encoder, the network and our decoder together. */
const DELAY_MS = 1000;
// prettier-ignore
const INPUT = [
  "-rtsp_transport", "tcp", "-allowed_media_types", "video",
  // By default ffmpeg studies a stream for five seconds, and holds back a frame for each core.
  "-analyzeduration", "500000", "-fpsprobesize", "0", "-threads", "2",
];

/** The camera's refusals are "unavailable" to our callers: it is not their login that is wrong. */
const CAUSES: [pattern: RegExp, words: string][] = [
  [/failed: 401|401 Unauthorized/, "refuses the login. Give it as rtsp://USER:PASSWORD@HOST/PATH."],
  [/failed: 403|403 Forbidden/, "forbids this user to watch. Allow it in the camera's settings."],
  [/failed: 404|404 Not Found/, "has no such stream. Look up the path in the camera's manual."],
  [/Connection refused/, "refuses the connection. Check the port, and that RTSP is switched on."],
  [/Failed to resolve|No route to|unreachable|timed out/i, "cannot be reached. Check its address and power."],
  [/does not contain any stream/, "sends no video. Look up the path in the camera's manual."],
];

/** ffmpeg repeats the address, whole or in parts, so its stderr is never shown. */
function explain(id: string, ffmpeg: string, { spawnError, stderr }: Exit): CameraError {
  if (spawnError) return ffmpegMissing(ffmpeg, spawnError);
  if (/failed: (453|503)/.test(stderr)) return new BusyError(`${id} is busy. Close its other viewers.`);
  const cause = CAUSES.find(([pattern]) => pattern.test(stderr))?.[1];
  return new UnavailableError(
    `${id} ${cause ?? "ended the stream, or sent nothing playable. Try the address in a video player."}`,
  );
}

function parse(address: string): URL {
  const url = URL.canParse(address) ? new URL(address) : undefined;
  // An @ beyond the host means that a character of the password was taken for the host's end.
  if (url?.hostname && !(url.pathname + url.search + url.hash).includes("@")) return url;
  throw invalidSource(
    "The RTSP address is malformed. Write rtsp://USER:PASSWORD@HOST:PORT/PATH, " +
      "with %2F for /, %3F for ?, %23 for # and %40 for @ in the password.",
  );
}

/** A network camera. */
export function openRtsp(address: string, { ffmpeg, history }: SourceContext): Source {
  const url = parse(address);
  const id = hideSecrets(url.href);
  return {
    id,
    aliases: [formerRtspId(url)],
    model: `RTSP camera at ${url.host}`,
    controls: fullRanges(COMMON_CONTROLS),
    fingerprint: fingerprintOf(COMMON_CONTROLS),
    start(settings, sink) {
      const { frame_rate, framesize, quality } = settings;
      const filters = [`fps=${frame_rate}`, fitInside(FRAME_SIZES[framesize]), ...imageFilters(settings)];
      const args = [...QUIET_ARGS, ...INPUT, "-i", url.href, ...jpegOutput(filters, quality)];
      const pipeline = new CapturePipeline(sink);
      const child = pipeline.spawn(ffmpeg, args, (exit) => explain(id, ffmpeg, exit));
      child.stdout.once("data", () => history?.noteCamera());
      pipeline.deliverFrom(child, DELAY_MS + 1000 / frame_rate);
      pipeline.explainSilence = () => "Check its power and its network.";
      return pipeline;
    },
  };
}
