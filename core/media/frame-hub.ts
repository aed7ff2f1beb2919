import type { Frame, FramesOptions, Unsubscribe } from "../camera";
import { Listeners } from "../util/listeners";

export interface FrameHubOptions {
  /** The first consumer has come. */
  start(): void;
  /** The last consumer left `lingerMs` ago. */
  stop(): void;
  lingerMs: number;
  countChanged?(consumers: number): void;
}

/** Shares one feed among any number of consumers, and runs it only while there is one. */
export class FrameHub {
  readonly #consumers = new Listeners<[Frame]>();
  readonly #closeListeners = new Listeners<[]>();
  #running = false;
  #closed = false;
  #linger: NodeJS.Timeout | undefined;

  constructor(private readonly options: FrameHubOptions) {}

  /** Whether the feed is wanted now. */
  get running(): boolean {
    return this.#running;
  }

  publish(frame: Frame): void {
    this.#consumers.call(frame);
  }

  watch(listener: (frame: Frame) => void): Unsubscribe {
    if (this.#closed) return () => undefined;
    const remove = this.#consumers.add(listener);
    this.#follow();
    let watching = true;
    return () => {
      if (!watching || this.#closed) return;
      watching = false;
      remove();
      this.#follow();
    };
  }

  /** Holds at most one frame for its reader. It begins to watch at the first `next()`. */
  frames({ signal }: FramesOptions = {}): AsyncIterableIterator<Frame> {
    const readers: ((result: IteratorResult<Frame>) => void)[] = [];
    let releases: Unsubscribe[] | undefined;
    let newest: Frame | undefined;
    let done = false;

    const end = (): void => {
      done = true;
      newest = undefined;
      signal?.removeEventListener("abort", end);
      for (const release of releases ?? []) release();
      for (const reader of readers.splice(0)) reader({ done: true, value: undefined });
    };
    const offer = (frame: Frame): void => {
      const reader = readers.shift();
      if (reader) reader({ done: false, value: frame });
      else newest = frame;
    };

    return {
      [Symbol.asyncIterator]() {
        return this;
      },
      next: () => {
        if (done || this.#closed || signal?.aborted) return Promise.resolve({ done: true, value: undefined });
        if (!releases) {
          signal?.addEventListener("abort", end);
          releases = [this.watch(offer), this.#closeListeners.add(end)];
        }
        const value = newest;
        newest = undefined;
        return value
          ? Promise.resolve({ done: false, value })
          : new Promise((resolve) => readers.push(resolve));
      },
      return: () => {
        end();
        return Promise.resolve({ done: true, value: undefined });
      },
    };
  }

  close(): void {
    this.#closed = true;
    this.#closeListeners.call();
    this.#consumers.clear();
    clearTimeout(this.#linger);
    this.#stop();
  }

  #follow(): void {
    clearTimeout(this.#linger);
    if (this.#consumers.size === 0) {
      if (this.options.lingerMs === 0) this.#stop();
      else this.#linger = setTimeout(() => this.#stop(), this.options.lingerMs);
    } else if (!this.#running) {
      this.#running = true;
      this.options.start();
    }
    this.options.countChanged?.(this.#consumers.size);
  }

  #stop(): void {
    if (!this.#running) return;
    this.#running = false;
    this.options.stop();
  }
}
