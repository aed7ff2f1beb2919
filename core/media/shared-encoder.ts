import type { Camera, Frame, Unsubscribe } from "../camera";
import { toCameraError } from "../errors";
import type { CameraError } from "../errors";
import type { Log } from "../log";
import { Backoff } from "../util/backoff";
import { Demand } from "../util/demand";
import { Listeners } from "../util/listeners";
import type { AccessUnit } from "../h264/access-unit";
import { H264Encoder } from "../ffmpeg/h264-encoder";
import type { H264Codec, Quality } from "../ffmpeg/h264-encoder";
import { SpawnError } from "../util/spawn-failure";
import type { EncoderProbe } from "../ffmpeg/encoder-probe";
import { MIN_RISE } from "./frame-rate-meter";
import type { FrameRateMeter } from "./frame-rate-meter";
import type { FrameInput } from "./live-input";

/** With `REPEAT_MS`, this keeps keyframes less than 4 s apart at any frame rate. */
const KEYFRAME_EVERY_MS = 3000;
/** Keyframes are large, so a flood of requests must not turn every picture into one. */
const KEYFRAME_GAP_MS = 250;
/** The last picture is encoded again after this long, so that a pause of the camera is none of the video. */
const REPEAT_MS = 500;

export interface VideoRequest extends Quality {
  /**
   * `live` starts from a recent picture, and shows the offline picture during an outage. `clip` has only real
   * pictures, and keeps its format when the camera's frame rate changes.
   */
  purpose: "live" | "clip";
  /** Shares the bits among the pictures that really come. The format changes with their rate, so not for recording. */
  followsRealRate?: boolean;
}

export interface EncoderContext {
  camera: Pick<Camera, "state">;
  inputs: Record<VideoRequest["purpose"], FrameInput>;
  ffmpeg: string;
  probe: EncoderProbe;
  rate: FrameRateMeter;
  log: Log;
}

/** H.264 of one quality. It outlives its ffmpeg, which it replaces after a crash or a change of picture. */
export class SharedEncoder {
  readonly units = new Listeners<[AccessUnit]>();
  /** Pictures are encoded only while this is held. */
  readonly encoding = new Demand((isActive) => {
    if (!isActive) return;
    this.requestKeyframe();
    this.#repeatLast();
  });
  readonly #backoff = new Backoff(100, 10_000);
  readonly #repeat = setTimeout(() => this.#repeatLast(), REPEAT_MS);
  readonly #unwatch: Unsubscribe;
  #encoder: H264Encoder | undefined;
  #restart: NodeJS.Timeout | undefined;
  #hardwareFailed = false;
  #lastProblem: string | undefined;
  #frame: Frame | undefined;
  #nextFrameDue = 0;
  #keyframe: AccessUnit | undefined;
  #keyframeWanted = false;
  #keyframeSentAt = 0;
  #closed = false;

  constructor(
    private readonly context: EncoderContext,
    private readonly quality: VideoRequest,
  ) {
    this.#start(); // ffmpeg loads while the camera starts.
    this.#unwatch = context.inputs[quality.purpose]((frame) => this.#offer(frame));
  }

  /** The newest keyframe. */
  get keyframe(): AccessUnit | undefined {
    return this.#keyframe;
  }

  requestKeyframe(): void {
    this.#keyframeWanted = true;
  }

  async close(): Promise<void> {
    this.#closed = true;
    this.#unwatch();
    clearTimeout(this.#repeat);
    clearTimeout(this.#restart);
    await this.#encoder?.stop();
  }

  /** The camera's settings that an ffmpeg is started for. */
  #cameraSettings(): { fps: number; rotate: number } {
    const { frame_rate, rotate = 0 } = this.context.camera.state;
    // The rate is written into the parameter sets, so a change of it would end a clip. Without it each picture
    // gets the same share of bits, and a slower camera makes smaller files.
    const fps = this.quality.purpose === "live" ? frame_rate : undefined;
    const nominal = Math.ceil(Math.min(fps || Infinity, this.quality.fps));
    if (!this.quality.followsRealRate) return { fps: nominal, rotate };
    return { fps: Math.round(Math.max(this.context.rate.limit(nominal), 1000 / REPEAT_MS)), rotate };
  }

  #start(): void {
    if (this.#closed) return;
    void this.#encoder?.stop();
    const { probe } = this.context;
    const codec = this.#hardwareFailed ? "libx264" : probe.known;
    if (!codec) {
      probe.codec().then(
        () => {
          this.#start();
          if (!this.#closed) this.#repeatLast();
        },
        (error: unknown) => this.#recover("libx264", toCameraError(error)),
      );
      return;
    }
    this.#encoder = new H264Encoder(
      { ...this.quality, ...this.#cameraSettings(), ffmpeg: this.context.ffmpeg, codec },
      { unit: (unit) => this.#publish(unit), failed: (error) => this.#recover(codec, error) },
    );
  }

  #offer(frame: Frame): void {
    const before = this.#frame ?? frame;
    this.#frame = frame;
    if (!this.#encoder) return;
    const { settings } = this.#encoder;
    const { fps, rotate } = this.#cameraSettings();
    const resized = frame.width !== before.width || frame.height !== before.height;
    if (resized || fps !== settings.fps || rotate !== settings.rotate) this.#start();

    // Holds a fast camera to the quality's rate. The slack of one period lets uneven arrivals through.
    const now = performance.now();
    const budgeted = this.quality.followsRealRate ? fps * MIN_RISE : Infinity;
    const period = 1000 / Math.min(this.quality.fps, budgeted);
    if (now < this.#nextFrameDue - period) return;
    if (this.#encode(frame)) this.#nextFrameDue = Math.max(this.#nextFrameDue, now) + period;
  }

  #repeatLast(): void {
    this.#repeat.refresh();
    if (this.#frame) this.#encode(this.#frame);
  }

  #encode(frame: Frame): boolean {
    if (!this.encoding.isActive) return false;
    const now = performance.now();
    const keyframe =
      now - this.#keyframeSentAt >= (this.#keyframeWanted ? KEYFRAME_GAP_MS : KEYFRAME_EVERY_MS);
    if (!this.#encoder?.encode(frame.data, keyframe)) return false;
    this.#repeat.refresh();
    if (keyframe) {
      this.#keyframeWanted = false;
      this.#keyframeSentAt = now;
    }
    return true;
  }

  #publish(unit: AccessUnit): void {
    if (unit.keyframe) this.#keyframe = unit;
    else {
      this.#backoff.reset();
      this.#lastProblem = undefined;
    }
    this.units.call(unit);
  }

  #recover(codec: H264Codec, error: CameraError): void {
    if (this.#closed) return;
    const { message } = error;
    this.#encoder = this.#keyframe = undefined;
    // Hardware has limits that no probe finds, such as on size and on simultaneous streams.
    this.#hardwareFailed ||= codec !== "libx264" && !(error instanceof SpawnError);
    if (message !== this.#lastProblem) this.context.log.warn(`Restarting the video encoder. ${message}`);
    this.#lastProblem = message;
    this.#restart = setTimeout(() => this.#start(), this.#backoff.next());
  }
}
