import type { Frame } from "../../core/camera";
import { toCameraError } from "../../core/errors";
import type { CameraError } from "../../core/errors";
import { Subprocess } from "../../core/util/subprocess";
import type { Exit } from "../../core/util/subprocess";
import { JpegSplitter } from "../../core/jpeg/jpeg-splitter";
import type { Capture, CaptureSink } from "./source";

/** One capture: it owns the processes, threads and timers, and upholds the contract of `CaptureSink`. */
export class CapturePipeline implements Capture {
  readonly #cleanups: (() => unknown)[] = [];
  #stopped: Promise<void> | undefined;
  explainSilence?: () => string | undefined;

  constructor(private readonly sink: CaptureSink) {}

  get stopped(): boolean {
    return this.#stopped !== undefined;
  }

  /** Registers a function that `stop` calls and waits for. */
  own(cleanup: () => unknown): void {
    this.#cleanups.push(cleanup);
  }

  /** Runs a step that must come before the processes. `stop` waits for it, and its failure is the capture's. */
  prepare<Result>(step: Promise<Result>, next: (result: Result) => void): void {
    this.own(() => step);
    step
      .then((result) => {
        if (!this.stopped) next(result);
      })
      .catch((error: unknown) => this.fail(toCameraError(error)));
  }

  /** Starts a program. When it exits, the capture fails with the error from `explain`, if there is one. */
  spawn(
    program: string,
    args: readonly string[],
    explain: (exit: Exit) => CameraError | undefined,
  ): Subprocess {
    const child = new Subprocess(program, args);
    // Nothing here has a file to finish, and ffmpeg ignores gentler signals while it waits for its input.
    const cleanup = (): Promise<Exit> => child.stop("SIGKILL");
    this.own(cleanup);
    void child.exited.then((exit) => {
      if (this.stopped) return;
      this.#cleanups.splice(this.#cleanups.indexOf(cleanup), 1);
      this.#runGuarded(() => {
        const error = explain(exit);
        if (error) this.fail(error);
      });
    });
    return child;
  }

  /** Calls `listener` with each JPEG that `child` writes. */
  read(child: Subprocess, listener: (frame: Frame) => void): void {
    const splitter = new JpegSplitter();
    child.stdout.on("data", (chunk: Buffer) => {
      this.#runGuarded(() => {
        for (const frame of splitter.push(chunk)) listener(frame);
      });
    });
  }

  /** Delivers the JPEGs that `child` writes, taking each to be at most `delayMs` old. */
  deliverFrom(child: Subprocess, delayMs: number, shouldDeliver: () => boolean = () => true): void {
    const startedAt = performance.now();
    this.read(child, (frame) => {
      if (shouldDeliver()) this.deliver(frame, Math.max(startedAt, performance.now() - delayMs));
    });
  }

  deliver(frame: Frame, exposedAt: number): void {
    if (!this.stopped) this.sink.frame(frame, exposedAt);
  }

  /** Calls `tick` `rate` times a second. Ticks that come too late are left out. */
  repeat(rate: number, tick: () => void): void {
    const [origin, period] = [performance.now(), 1000 / rate];
    let count = 0;
    let timer: NodeJS.Timeout;
    const next = (): void => {
      const elapsed = performance.now() - origin;
      count = Math.max(count + 1, Math.ceil(elapsed / period));
      timer = setTimeout(next, count * period - elapsed);
      this.#runGuarded(tick);
    };
    timer = setTimeout(next, 0);
    this.own(() => clearTimeout(timer));
  }

  fail(error: CameraError): void {
    if (this.stopped) return;
    void this.stop();
    this.sink.failed(error);
  }

  stop(): Promise<void> {
    // Each runs inside a promise, so that one that throws keeps none of the others from running.
    return (this.#stopped ??= Promise.allSettled(
      this.#cleanups.map((cleanup) => new Promise((resolve) => resolve(cleanup()))),
    ).then(() => undefined));
  }

  /** For work that a timer or an event starts: what it throws ends the capture, and not the server. */
  #runGuarded(work: () => void): void {
    try {
      work();
    } catch (error) {
      this.fail(toCameraError(error));
    }
  }
}
