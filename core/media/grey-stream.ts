import type { Frame, Unsubscribe } from "../camera";
import { messageOf } from "../errors";
import type { Grey } from "../ffmpeg/grey";
import { GreyDecoder } from "../ffmpeg/grey-decoder";
import type { Size } from "../protocol/frame-sizes";
import { Backoff } from "../util/backoff";
import type { FrameInput } from "./live-input";

const SAMPLE_MS = 200;
/** One broken JPEG costs an ffmpeg, and is not worth a message. */
const QUIET_FAILURES = 1;

export interface GreySample {
  grey: Grey;
  /** Of the camera's picture. */
  size: Size;
  /** When that arrived, on the clock of `performance.now()`. */
  time: number;
}

export interface GreySink {
  /** Is asked for each frame. One that is of no use is not decoded. */
  wanted(): boolean;
  sample(sample: GreySample): void;
  /** Why frames cannot be decoded, or `undefined` when they can. */
  health(problem: string | undefined): void;
}

/** Decodes about five frames a second to grey grids, until closed. Frames drive it; it has no timer. */
export class GreyStream {
  readonly #unsubscribe: Unsubscribe;
  readonly #backoff = new Backoff(250, 30_000);
  #decoder: GreyDecoder | undefined;
  #dueAt = 0;
  #busy = false;
  #closed = false;

  constructor(
    input: FrameInput,
    private readonly ffmpeg: string,
    private readonly sink: GreySink,
  ) {
    this.#unsubscribe = input((frame) => {
      const now = performance.now();
      if (!sink.wanted() || this.#busy || now < this.#dueAt) return;
      // Counting from the last due time keeps the rate, whatever the camera's own.
      this.#dueAt = Math.max(this.#dueAt + SAMPLE_MS, now + SAMPLE_MS / 2);
      void this.#decode(frame, now);
    });
  }

  async close(): Promise<void> {
    this.#closed = true;
    this.#unsubscribe();
    await this.#decoder?.stop();
  }

  async #decode(frame: Frame, time: number): Promise<void> {
    const size = { width: frame.width, height: frame.height };
    this.#busy = true;
    try {
      if (!this.#decoder?.takes(size)) this.#dropDecoder();
      const grey = await (this.#decoder ??= new GreyDecoder(this.ffmpeg, size)).decode(frame);
      if (this.#closed) return;
      this.#backoff.reset();
      this.sink.health(undefined);
      this.sink.sample({ grey, size, time });
    } catch (error) {
      this.#dropDecoder();
      this.#dueAt = performance.now() + this.#backoff.next();
      if (!this.#closed && this.#backoff.failures > QUIET_FAILURES) this.sink.health(messageOf(error));
    } finally {
      this.#busy = false;
    }
  }

  #dropDecoder(): void {
    void this.#decoder?.stop();
    this.#decoder = undefined;
  }
}
