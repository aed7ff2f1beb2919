import type { Log } from "../log";
import { SpawnError } from "../util/spawn-failure";
import { H264Encoder } from "./h264-encoder";
import type { H264Codec } from "./h264-encoder";
import { offlinePicture } from "./offline-picture";

const HARDWARE: Partial<Record<NodeJS.Platform, H264Codec>> = {
  linux: "h264_v4l2m2m",
  darwin: "h264_videotoolbox",
};
const SAMPLE = { width: 640, height: 480, fps: 30, kbps: 500, rotate: 0 };
/** A Pi ties a request for a keyframe to no picture. Made sooner, it could fall on the first, which is one anyway. */
const PICTURES_BEFORE_REQUEST = 3;
const MAX_PICTURES_LATE = 4;

/** Finds out once, when first asked, which H.264 encoder works on this machine. */
export class EncoderProbe {
  /** The answer, once there is one. */
  known: H264Codec | undefined;
  #running: Promise<H264Codec> | undefined;
  readonly #closing = new AbortController();

  constructor(
    private readonly ffmpeg: string,
    private readonly log: Log,
  ) {}

  /** Rejects if ffmpeg does not run at all. The next call then tries again. */
  codec(): Promise<H264Codec> {
    return (this.#running ??= probeEncoder(this.ffmpeg, this.#closing.signal).then(
      (codec) => {
        this.log.debug(`The H.264 encoder is ${codec}.`);
        return (this.known = codec);
      },
      (error: unknown) => {
        this.#running = undefined;
        throw error;
      },
    ));
  }

  async close(): Promise<void> {
    this.#closing.abort();
    await this.#running?.catch(() => undefined);
  }
}

/**
 * The hardware encoder if it encodes a sample, else libx264. That ffmpeg lists an encoder proves nothing: it has
 * to deliver pictures, and a keyframe near where one was requested.
 */
async function probeEncoder(ffmpeg: string, signal: AbortSignal): Promise<H264Codec> {
  const { data: jpeg } = await offlinePicture(ffmpeg);
  const codec = HARDWARE[process.platform];
  if (!codec || signal.aborted) return "libx264";

  let finish: (outcome: boolean | Error) => void;
  const outcome = new Promise<boolean | Error>((resolve) => (finish = resolve));
  const giveUp = (): void => finish(false);
  let [sent, received] = [0, 0];
  let requestedAt: number | undefined;
  const encoder = new H264Encoder(
    { ...SAMPLE, ffmpeg, codec },
    {
      unit: ({ keyframe }) => {
        const isLast = received++ >= (requestedAt ?? Infinity) + MAX_PICTURES_LATE;
        if (requestedAt !== undefined && (keyframe || isLast)) finish(keyframe);
      },
      failed: (error) => finish(error),
    },
  );
  const feeding = setInterval(() => {
    const keyframe = requestedAt === undefined && received >= PICTURES_BEFORE_REQUEST;
    if (!encoder.encode(jpeg, keyframe)) return;
    if (keyframe) requestedAt = sent;
    sent++;
  }, 1000 / SAMPLE.fps);
  signal.addEventListener("abort", giveUp);

  const result = await outcome;
  signal.removeEventListener("abort", giveUp);
  clearInterval(feeding);
  await encoder.stop();
  if (result instanceof SpawnError) throw result;
  return result === true ? codec : "libx264";
}
