import type { Camera, Frame, Unsubscribe } from "../camera";
import { messageOf } from "../errors";
import { findFfmpeg } from "../ffmpeg/find-ffmpeg";
import type { Size } from "../protocol/frame-sizes";
import { Backoff } from "../util/backoff";
import type { MotionSuppressor } from "./motion-suppressor";
import type { MotionDetector, Sighting } from "./motion-detector";
import type { Grey } from "../ffmpeg/grey";
import { GreyDecoder } from "../ffmpeg/grey-decoder";

const SAMPLE_MS = 200;
/** A first sighting waits for a second, unless pictures are so far apart that this would make it late. */
const MAX_WAIT_MS = 450;
/** One broken JPEG costs an ffmpeg, and is not worth a word. */
const QUIET_FAILURES = 1;

export interface MotionSamplerOptions {
  camera: Camera;
  ffmpeg: string | undefined;
  detector: MotionDetector;
  suppressor: MotionSuppressor;
  /** Whether something is known to move, so that one sighting is enough. */
  alert(): boolean;
  saw(sighting: Sighting, picture: Size): void;
  /** Why it cannot see, or `undefined` when it can. */
  health(problem: string | undefined): void;
}

/** Shows the detector about five of a camera's frames a second, until stopped. Frames drive it; it has no clock. */
export class MotionSampler {
  readonly #unwatch: Unsubscribe;
  readonly #backoff = new Backoff(250, 30_000);
  #decoder: GreyDecoder | undefined;
  #dueAt = 0;
  #busy = false;
  #stopped = false;
  #previous: { view: number; time: number; saw: boolean } | undefined;

  constructor(private readonly options: MotionSamplerOptions) {
    this.#unwatch = options.camera.watch((frame) => this.#offer(frame));
  }

  async stop(): Promise<void> {
    this.#stopped = true;
    this.#unwatch();
    await this.#decoder?.stop();
  }

  #offer(frame: Frame): void {
    const { camera, suppressor } = this.options;
    const now = performance.now();
    if (camera.state.moving || !suppressor.admits() || this.#busy || now < this.#dueAt) return;
    // Counting from the last due time keeps the rate, whatever the camera's own.
    this.#dueAt = Math.max(this.#dueAt + SAMPLE_MS, now + SAMPLE_MS / 2);
    void this.#sample(frame, now);
  }

  async #sample(frame: Frame, time: number): Promise<void> {
    const { view } = this.options.suppressor;
    this.#busy = true;
    try {
      const grey = await this.#decoderFor(frame).decode(frame);
      if (this.#stopped) return;
      this.#backoff.reset();
      this.options.health(undefined);
      if (view === this.options.suppressor.view) this.#judge(grey, frame, view, time);
    } catch (error) {
      this.#dropDecoder();
      this.#dueAt = performance.now() + this.#backoff.next();
      if (!this.#stopped && this.#backoff.failures > QUIET_FAILURES) this.options.health(messageOf(error));
    } finally {
      this.#busy = false;
    }
  }

  #judge(grey: Grey, picture: Size, view: number, time: number): void {
    const { detector } = this.options;
    const previous = this.#previous?.view === view ? this.#previous : undefined;
    if (!previous) detector.forget();
    const sighting = detector.look(grey, time);
    this.#previous = { view, time, saw: sighting !== undefined };
    if (!sighting || !previous) return;
    const isSure = previous.saw || time - previous.time > MAX_WAIT_MS || this.options.alert();
    if (isSure) this.options.saw(sighting, picture);
  }

  #decoderFor({ width, height }: Size): GreyDecoder {
    if (!this.#decoder?.takes({ width, height })) this.#dropDecoder();
    return (this.#decoder ??= new GreyDecoder(findFfmpeg(this.options.ffmpeg), { width, height }));
  }

  #dropDecoder(): void {
    void this.#decoder?.stop();
    this.#decoder = undefined;
    this.#previous = undefined;
  }
}
