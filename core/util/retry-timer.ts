import { Backoff } from "./backoff";

/** Calls `retry` once after each `schedule`, a little later each time. */
export class RetryTimer {
  readonly #backoff: Backoff;
  #timer: NodeJS.Timeout | undefined;

  constructor(
    firstMs: number,
    maxMs: number,
    private readonly retry: () => void,
  ) {
    this.#backoff = new Backoff(firstMs, maxMs);
  }

  /** Does nothing while a call is already due. */
  schedule(): void {
    this.#timer ??= setTimeout(() => {
      this.#timer = undefined;
      this.retry();
    }, this.#backoff.next());
  }

  /** Drops the call that is due. The next `schedule` waits the shortest time again. */
  cancel(): void {
    clearTimeout(this.#timer);
    this.#timer = undefined;
    this.#backoff.reset();
  }
}
