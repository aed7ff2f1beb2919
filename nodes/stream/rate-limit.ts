/** Lets frames through at no more than a given rate, and drops the rest. */
export class RateLimit {
  readonly #intervalMs: number;
  #due = -Infinity;

  constructor(perSecond: number) {
    this.#intervalMs = 1000 / perSecond;
  }

  admits(now: number): boolean {
    if (now < this.#due) return false;
    // Counting from when the frame was due keeps the average true; after a pause there is no catching up.
    this.#due = (now - this.#due < this.#intervalMs ? this.#due : now) + this.#intervalMs;
    return true;
  }
}
