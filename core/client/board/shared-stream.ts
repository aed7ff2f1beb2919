import type { Frame, Unsubscribe } from "../../camera";
import { BusyError, UnreachableError, toCameraError } from "../../errors";
import type { CameraError } from "../../errors";
import type { StreamSink } from "../link";
import type { BoardMemory } from "./memory";

/** The camera driver buffers two frames, which were exposed before they were asked for. */
export const STALE_FRAMES = 2;
const MAX_STALL_TIMEOUT_MS = 32_000;

export interface SharedStreamOptions {
  host: string;
  memory: BoardMemory;
  open(sink: StreamSink): Unsubscribe;
  stopped?(): void;
  /** The time between frames that the camera is set to, if it says. */
  periodMs(): number;
  /** Rejects if the camera no longer answers. */
  check(): Promise<unknown>;
  stalled(error: CameraError): void;
}

/** A camera's only stream, shared by live view and snapshots, and watched for silence. */
export class SharedStream {
  readonly #sinks = new Set<StreamSink>();
  #end: Unsubscribe | undefined;
  #stallTimer: NodeJS.Timeout | undefined;
  #frames = 0;
  #lastFrameAt = 0;

  constructor(private readonly options: SharedStreamOptions) {}

  get wanted(): boolean {
    return this.#sinks.size > 0;
  }

  get flowing(): boolean {
    return this.#frames > 0;
  }

  subscribe(sink: StreamSink): Unsubscribe {
    this.#sinks.add(sink);
    if (!this.#end) {
      this.#resetStallTimer(0);
      this.#end = this.options.open({
        frame: (frame) => this.#receive(frame),
        ended: (error) => this.fail(error),
      });
    }
    return () => {
      if (this.#sinks.delete(sink) && this.#sinks.size === 0) this.#stop();
    };
  }

  /** A frame that was exposed after this call. */
  freshFrame(): Promise<Frame> {
    return new Promise((resolve, reject) => {
      let toSkip = STALE_FRAMES;
      const unsubscribe = this.subscribe({
        frame: (frame) => {
          if (toSkip-- > 0) return;
          unsubscribe();
          resolve(frame);
        },
        ended: reject,
      });
    });
  }

  /** Ends the stream for all who share it. */
  fail(error: CameraError): void {
    const sinks = [...this.#sinks];
    this.#sinks.clear();
    this.#stop();
    for (const sink of sinks) sink.ended(error);
  }

  #stop(): void {
    clearTimeout(this.#stallTimer);
    this.#stallTimer = undefined;
    this.#frames = 0;
    if (!this.#end) return;
    this.#end();
    this.#end = undefined;
    this.options.stopped?.();
  }

  #receive(frame: Frame): void {
    const now = performance.now();
    this.#resetStallTimer(this.#frames++ > 0 ? now - this.#lastFrameAt : 0);
    this.#lastFrameAt = now;
    for (const sink of this.#sinks) sink.frame(frame);
  }

  #resetStallTimer(lastGapMs: number): void {
    const { memory } = this.options;
    const ms = Math.max(memory.stallTimeoutMs, 3 * lastGapMs, 3 * this.options.periodMs());
    clearTimeout(this.#stallTimer);
    this.#stallTimer = setTimeout(() => void this.#onStall(ms), ms);
  }

  async #onStall(ms: number): Promise<void> {
    const { host, memory } = this.options;
    const timer = this.#stallTimer;
    if (this.flowing) {
      // A stall after the first frame may only be a very slow camera, so allow more time.
      if (this.#frames === 1)
        memory.stallTimeoutMs = Math.min(MAX_STALL_TIMEOUT_MS, 2 * memory.stallTimeoutMs);
      const seconds = Math.round(ms / 1000);
      this.options.stalled(
        new UnreachableError(`The camera at ${host} has sent no picture for ${seconds} s.`),
      );
      return;
    }
    const error = await this.options.check().then(() => streamBusyError(host), toCameraError);
    if (this.#stallTimer === timer) this.fail(error);
  }
}

export function streamBusyError(host: string): BusyError {
  return new BusyError(
    `The camera at ${host} serves one stream, and someone else holds it. Close the other viewer, or put the camera behind "swivelcam serve".`,
  );
}
