/** Delays that double up to a ceiling, with jitter so that many clients do not retry at the same time. */
export class Backoff {
  /** In a row. */
  failures = 0;

  constructor(
    private readonly firstMs: number,
    private readonly maxMs: number,
  ) {}

  next(): number {
    const delay = Math.min(this.maxMs, this.firstMs * 2 ** this.failures++);
    return delay * (0.75 + Math.random() * 0.25);
  }

  reset(): void {
    this.failures = 0;
  }
}
