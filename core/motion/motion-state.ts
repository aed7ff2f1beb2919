import type { MotionEvent } from "../protocol/events";

type Evidence = Pick<MotionEvent, "score" | "box">;

/** Whether there is motion: on at the first sign, off a hold time after the last. It knows nothing of pictures. */
export class MotionState {
  #last: (Evidence & { time: number }) | undefined;
  #timer: NodeJS.Timeout | undefined;

  constructor(
    private holdMs: number,
    private readonly changed: (event: MotionEvent) => void,
  ) {}

  get active(): boolean {
    return this.#last !== undefined;
  }

  /** Begins motion, or prolongs it. A sign from outside the picture has no evidence. */
  raise({ score, box }: Evidence = { score: 0, box: null }): void {
    const begins = !this.active;
    this.#last = { score, box, time: performance.now() };
    this.#schedule();
    if (begins) this.changed({ type: "motion", active: true, score, box });
  }

  /** Also holds for motion that is on. */
  setHold(ms: number): void {
    this.holdMs = ms;
    this.#schedule();
  }

  /** Ends motion whose last sign was in the picture. One from outside keeps its hold time. */
  endIfSeen(): void {
    if (this.#last?.box) this.end();
  }

  end(): void {
    clearTimeout(this.#timer);
    if (!this.#last) return;
    this.#last = undefined;
    this.changed({ type: "motion", active: false, score: 0, box: null });
  }

  #schedule(): void {
    clearTimeout(this.#timer);
    if (!this.#last) return;
    this.#timer = setTimeout(
      () => this.end(),
      Math.max(0, this.#last.time + this.holdMs - performance.now()),
    );
  }
}
