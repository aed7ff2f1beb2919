import type { Frame, Unsubscribe } from "../../core/camera";
import type { Device } from "../../core/device/device";
import type { AccessUnit } from "../../core/h264/access-unit";
import type { VideoRequest, VideoSubscription } from "../../core/media/encoder-pool";
import type { Size } from "../../core/protocol/frame-sizes";

/** Video that has paused for this long is interrupted, whatever the camera says of itself. */
const SILENCE_MS = 10_000;

export interface RecordingSink {
  unit(unit: AccessUnit): void;
  /** What comes next, if anything, does not follow on from what came before. */
  interrupted(): void;
}

function requestFor({ width, height }: Size): VideoRequest {
  const kbps = Math.round(Math.min(6000, Math.max(300, (width * height) / 200)));
  return { purpose: "clip", width: 1920, height: 1920, fps: 30, kbps };
}

/** A camera's pictures as H.264, while switched on. An outage is an interruption, not a frozen picture. */
export class RecordingStream {
  #frame: Frame | undefined;
  #subscriptions: Unsubscribe[] | undefined;
  #video: { subscription: VideoSubscription; kbps: number } | undefined;
  #silence: NodeJS.Timeout | undefined;

  constructor(
    private readonly device: Device,
    private readonly sink: RecordingSink,
  ) {}

  /** The newest picture. */
  get frame(): Frame | undefined {
    return this.#frame;
  }

  start(): void {
    this.#subscriptions ??= [
      this.device.on("state", (_state, { online }) => {
        if (online === false) this.#interrupt();
      }),
      this.device.media.jpegs((frame) => this.#follow(frame)),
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

  #follow(frame: Frame): void {
    this.#frame = frame;
    const request = requestFor(frame);
    if (this.#video?.kbps === request.kbps) return;
    this.#video?.subscription.close();
    this.#silence ??= setTimeout(() => this.#interrupt(), SILENCE_MS);
    let heard: Frame | undefined;
    const subscription = this.device.media.video(request, (unit) => {
      // The encoder repeats the last picture for ever, so its units alone are no sign of life.
      if (this.#frame !== heard) this.#silence?.refresh();
      heard = this.#frame;
      this.sink.unit(unit);
    });
    this.#video = { subscription, kbps: request.kbps };
  }

  #interrupt(): void {
    clearTimeout(this.#silence);
    this.#video?.subscription.close();
    this.#video = this.#silence = this.#frame = undefined;
    this.sink.interrupted();
  }
}
