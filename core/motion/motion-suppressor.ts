/**
 * Keeps the detector from seeing what we do ourselves. Frames arrive late, by an amount that only their source
 * knows. So the blind lifts on a snapshot, which every camera promises to have taken after the call.
 */
export class MotionSuppressor {
  /** Changes with each disturbance. Pictures of different views cannot be compared. */
  view = 0;
  #clearView = 0;
  #underWay = 0;
  #settledAt = 0;
  #checking = false;

  constructor(private readonly freshPicture: () => Promise<unknown>) {}

  /** Something has changed the picture, and may go on doing so for `settleMs`. */
  disturb(settleMs: number): void {
    this.view++;
    this.#settledAt = Math.max(this.#settledAt, performance.now() + settleMs);
  }

  async during<Result>(work: () => Promise<Result>, settleMs: number): Promise<Result> {
    this.#underWay++;
    this.view++;
    try {
      return await work();
    } finally {
      this.#underWay--;
      this.disturb(settleMs);
    }
  }

  /** Whether a frame that arrives now is free of our doing. Asking is what lifts the blind. */
  admits(): boolean {
    if (this.#clearView === this.view) return true;
    if (this.#underWay === 0 && !this.#checking && performance.now() >= this.#settledAt) void this.#check();
    return false;
  }

  async #check(): Promise<void> {
    const { view } = this;
    this.#checking = true;
    try {
      await this.freshPicture();
    } catch {
      // A camera that streams but fails at snapshots must not stay unwatched.
    }
    this.#checking = false;
    this.#clearView = view;
  }
}
