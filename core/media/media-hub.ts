import type { Camera, Frame, FramesOptions, SnapshotOptions, Unsubscribe } from "../camera";
import { UnavailableError } from "../errors";
import { EncoderProbe } from "../ffmpeg/encoder-probe";
import { findFfmpeg } from "../ffmpeg/find-ffmpeg";
import { SILENT_LOG } from "../log";
import type { Log } from "../log";
import { isControlName } from "../protocol/controls";
import { Demand } from "../util/demand";
import { Listeners } from "../util/listeners";
import { EncoderPool } from "./encoder-pool";
import type { VideoRequest, VideoSubscription } from "./encoder-pool";
import { iterateFrames } from "./frame-iterator";
import { FrameRateMeter } from "./frame-rate-meter";
import { GreyStream } from "./grey-stream";
import type { GreySink } from "./grey-stream";
import { LatestFrame, withOfflinePicture } from "./live-input";
import type { AccessUnit } from "../h264/access-unit";

/** Where a hub's pictures come from: a capture on this machine, or a camera on the network. */
export interface MediaSource {
  /** Delivers frames until the returned function is called. It recovers from failures by itself. */
  stream(listener: (frame: Frame) => void): Unsubscribe;
  /** A picture taken after this call. */
  snapshot(options: SnapshotOptions): Promise<Frame>;
}

export interface MediaOptions {
  ffmpeg?: string;
  log?: Log;
  /** Lets several cameras share one probe, which its owner closes. */
  encoderProbe?: EncoderProbe;
}

/**
 * Shares one camera's pictures as JPEGs, H.264 and grey grids. The capture and each converter run only while they
 * have a subscriber, and subscribers stay through a change of source.
 */
export class MediaHub {
  /** Called when `viewers` has changed. */
  readonly changes = new Listeners<[]>();
  readonly latest = new LatestFrame();
  readonly ffmpeg: string;
  viewers = 0;
  readonly #subscribers = new Listeners<[Frame]>();
  readonly #demand = new Demand(() => this.#followDemand());
  readonly #rate = new FrameRateMeter();
  readonly #closing = new Listeners<[]>();
  readonly #encoders: EncoderPool;
  readonly #probe: EncoderProbe;
  #source: MediaSource | undefined;
  #endStream: Unsubscribe | undefined;
  #closed = false;

  constructor(
    camera: Pick<Camera, "state" | "on">,
    private readonly options: MediaOptions,
  ) {
    const { log = SILENT_LOG } = options;
    const ffmpeg = (this.ffmpeg = findFfmpeg(options.ffmpeg));
    this.#probe = options.encoderProbe ?? new EncoderProbe(ffmpeg, log);
    const jpegs = (listener: (frame: Frame) => void): Unsubscribe => this.jpegs(listener);
    const live = withOfflinePicture(jpegs, { camera, latest: this.latest, ffmpeg, log });
    this.#encoders = new EncoderPool({
      camera,
      inputs: { live, clip: jpegs },
      ffmpeg,
      probe: this.#probe,
      rate: this.#rate,
      log,
    });
    camera.on("state", (_state, changed) => {
      if (Object.keys(changed).some(isControlName)) this.latest.outdate();
      if (["frame_rate", "framesize", "source"].some((name) => name in changed)) this.#rate.reset();
    });
  }

  setSource(source: MediaSource | undefined): void {
    if (source === this.#source) return;
    this.#source = source;
    this.#followDemand();
  }

  /** Every subscriber gets the same Buffer. A viewer is one that a user has asked for, and is counted. */
  jpegs(listener: (frame: Frame) => void, { isViewer = false } = {}): Unsubscribe {
    if (this.#closed) return () => undefined;
    const releases = [this.#subscribers.add(listener), this.#demand.hold()];
    if (isViewer) {
      this.#countViewers(1);
      releases.push(() => this.#countViewers(-1));
    }
    return () => releases.splice(0).forEach((release) => release());
  }

  /** A viewer's frames as a loop, which ends when the hub is closed. */
  frames({ signal }: FramesOptions = {}): AsyncIterableIterator<Frame> {
    return iterateFrames(
      (offer, end) =>
        this.#closed ? undefined : [this.jpegs(offer, { isViewer: true }), this.#closing.add(end)],
      signal,
    );
  }

  async snapshot(options: SnapshotOptions): Promise<Frame> {
    if (!this.#source) throw new UnavailableError("The camera has no source.");
    const frame = await this.#source.snapshot(options);
    if (options.flash === false) this.latest.set(frame);
    return frame;
  }

  /** `listener` gets a fresh keyframe first, then every access unit. Equal requests share an encoder. */
  video(request: VideoRequest, listener: (unit: AccessUnit) => void): VideoSubscription {
    return this.#encoders.subscribe(request, listener);
  }

  /** Starts the camera and ffmpeg for a subscriber that may come. With `encode`, a keyframe is kept ready too. */
  prepareVideo(request: VideoRequest, { encode = false } = {}): Unsubscribe {
    return this.#encoders.prepare(request, encode);
  }

  /** Rejects if ffmpeg cannot be run. */
  async findEncoder(): Promise<void> {
    await this.#probe.codec();
  }

  /** About five small grey pictures a second, for motion detection. */
  grey(sink: GreySink): { close(): Promise<void> } {
    return new GreyStream((listener) => this.jpegs(listener), this.ffmpeg, sink);
  }

  async close(): Promise<void> {
    this.#closed = true;
    this.#closing.call();
    this.#subscribers.clear();
    this.#demand.clear();
    await Promise.all([this.#encoders.close(), this.options.encoderProbe ?? this.#probe.close()]);
  }

  #countViewers(change: number): void {
    this.viewers += change;
    this.changes.call();
  }

  #followDemand(): void {
    this.#endStream?.();
    this.#endStream = undefined;
    if (!this.#demand.isActive) return;
    this.#endStream = this.#source?.stream((frame) => {
      this.latest.set(frame);
      this.#rate.count();
      this.#subscribers.call(frame);
    });
  }
}
