import { BusyError } from "../errors";

export interface TaskQueueOptions {
  /** How many tasks may wait. More are refused with a `BusyError`. */
  maxWaiting?: number;
  /** The message of that error. */
  whenFull?: string;
}

/** Runs one task at a time, in the order given. A task that fails does not stop those after it. */
export class TaskQueue {
  readonly #waiting = new Map<unknown, { task: () => unknown; done: Promise<unknown> }>();
  #last: Promise<unknown> = Promise.resolve();
  #unfinished = 0;

  constructor(private readonly options: TaskQueueOptions = {}) {}

  /** How many tasks are running or waiting. */
  get size(): number {
    return this.#unfinished;
  }

  /** A task replaces one of the same `key` that has not begun, and both callers get its result. */
  run<Result>(task: () => Result | Promise<Result>, key: unknown = Symbol()): Promise<Result> {
    const earlier = this.#waiting.get(key);
    if (earlier) {
      earlier.task = task;
      return earlier.done as Promise<Result>;
    }
    const { maxWaiting = 10_000, whenFull = "Too many requests are waiting. Send them more slowly." } =
      this.options;
    if (this.#waiting.size >= maxWaiting) return Promise.reject(new BusyError(whenFull));
    this.#unfinished++;
    const done = this.#last.then(async (): Promise<Result> => {
      this.#waiting.delete(key);
      try {
        return await entry.task();
      } finally {
        this.#unfinished--;
      }
    });
    const entry = { task, done };
    this.#waiting.set(key, entry);
    this.#last = done.catch(() => undefined);
    return done;
  }

  /** Resolves when the tasks given so far have ended. Never rejects. */
  async drain(): Promise<void> {
    await this.#last;
  }
}
