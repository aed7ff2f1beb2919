import type { Camera, Frame, Unsubscribe } from "../../core/camera";
import type { Log } from "../../core/log";
import { EncoderPool } from "../../core/media/encoder-pool";
import type { VideoSubscription } from "../../core/media/encoder-pool";
import type { AccessUnit } from "../../core/h264/access-unit";
import type { Quality } from "../../core/ffmpeg/h264-encoder";
import { probeEncoder } from "../../core/ffmpeg/encoder-probe";
import type { EncoderContext } from "../../core/media/shared-encoder";
import type { Size } from "../../core/protocol/frame-sizes";

/** Video that has paused for this long is interrupted, whatever the camera says of itself. */
const SILENCE_MS = 10_000;

export interface RecordingSink {
  unit(unit: AccessUnit): void;
  /** What comes next, if anything, does not follow on from what came before. */
  interrupted(): void;
}

function qualityFor({ width, height }: Size): Quality {
  const kbps = Math.round(Math.min(6000, Math.max(300, (width * height) / 200)));
  return { width: 1920, height: 1920, fps: 30, kbps };
}

/**
 * Hides the frame rate, which the encoder would write into its parameter sets, so that a change of it would end
 * the clip. Each picture then gets the same share of bits, and a slower camera makes smaller files.
 */
function atAnyRate(camera: Camera): EncoderContext["source"] {
  return {
    get state() {
      return { ...camera.state, frame_rate: undefined };
    },
    watch: (listener) => camera.watch(listener),
  };
}

/** A camera's pictures as H.264, while switched on. An outage is an interruption, not a frozen picture. */
export class RecordingStream {
  #frame: Frame | undefined;
  #subscriptions: Unsubscribe[] | undefined;
  #video: { subscription: VideoSubscription; kbps: number } | undefined;
  #silence: NodeJS.Timeout | undefined;
  #pool: EncoderPool | undefined;
  #trial: Promise<void> | undefined;
  readonly #closing = new AbortController();

  constructor(
    private readonly context: { camera: Camera; ffmpeg: string; log: Log },
    private readonly sink: RecordingSink,
  ) {}

  /** The newest picture. */
  get frame(): Frame | undefined {
    return this.#frame;
  }

  start(): void {
    const { camera } = this.context;
    this.#subscriptions ??= [
      camera.on("state", (_state, { online }) => {
        if (online === false) this.#interrupt();
      }),
      camera.watch((frame) => this.#follow(frame)),
    ];
  }

  stop(): void {
    for (const unsubscribe of this.#subscriptions ?? []) unsubscribe();
    this.#subscriptions = undefined;
    this.#interrupt();
  }

  requestKeyframe(): void {
    this.#video?.subscription.requestKeyframe();
  }

  async close(): Promise<void> {
    this.stop();
    this.#closing.abort();
    await this.#trial;
  }

  #follow(frame: Frame): void {
    this.#frame = frame;
    this.#trial ??= this.#findEncoder(frame);
    const quality = qualityFor(frame);
    if (!this.#pool || this.#video?.kbps === quality.kbps) return;
    this.#video?.subscription.close();
    this.#silence ??= setTimeout(() => this.#interrupt(), SILENCE_MS);
    let heard: Frame | undefined;
    const subscription = this.#pool.subscribe(quality, (unit) => {
      // The encoder repeats the last picture for ever, so its units alone are no sign of life.
      if (this.#frame !== heard) this.#silence?.refresh();
      heard = this.#frame;
      this.sink.unit(unit);
    });
    this.#video = { subscription, kbps: quality.kbps };
  }

  async #findEncoder({ data }: Frame): Promise<void> {
    const { camera, ffmpeg, log } = this.context;
    const codec = await probeEncoder(ffmpeg, data, this.#closing.signal);
    log.debug(`Clips are encoded with ${codec}.`);
    this.#pool = new EncoderPool({ source: atAnyRate(camera), ffmpeg, codec: () => codec, log });
  }

  #interrupt(): void {
    clearTimeout(this.#silence);
    this.#video?.subscription.close();
    this.#video = this.#silence = this.#frame = undefined;
    this.sink.interrupted();
  }
}
