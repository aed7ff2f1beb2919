import { BusyError } from "../../errors";

const MAX_WAITING = 128;

/** Runs one job at a time, for a board that has room for no more. */
export class RequestQueue {
  readonly #waiting = new Map<unknown, { job: () => Promise<unknown>; done: Promise<unknown> }>();
  #last: Promise<unknown> = Promise.resolve();

  /** A job replaces one of the same `key` that has not begun, and both callers get its result. */
  run<Result>(job: () => Promise<Result>, key: unknown = job): Promise<Result> {
    const earlier = this.#waiting.get(key);
    if (earlier) {
      earlier.job = job;
      return earlier.done as Promise<Result>;
    }
    if (this.#waiting.size >= MAX_WAITING) {
      return Promise.reject(
        new BusyError("Too many requests are waiting for the board. Send them more slowly."),
      );
    }
    const done = this.#last.then((): Promise<Result> => {
      this.#waiting.delete(key);
      return entry.job();
    });
    const entry = { job, done };
    this.#waiting.set(key, entry);
    this.#last = done.catch(() => undefined);
    return done;
  }
}
