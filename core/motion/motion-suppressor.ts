/**
 * Keeps the detector from seeing what we do ourselves. Frames arrive late, by an amount that only their source
 * knows. So suppression ends with a snapshot, which every camera promises to have taken after the call.
 */
export class MotionSuppressor {
  /** Pictures from before this moment cannot be compared with those after it. */
  disturbedAt = 0;
  #isClear = true;
  #underWay = 0;
  #settledAt = 0;
  #checking = false;

  constructor(private readonly freshPicture: () => Promise<unknown>) {}

  /** Something has changed the picture, and may go on doing so for `settleMs`. */
  disturb(settleMs: number): void {
    this.#isClear = false;
    this.disturbedAt = performance.now();
    this.#settledAt = Math.max(this.#settledAt, this.disturbedAt + settleMs);
  }

  /** Suppresses from now until `settleMs` after the returned function is called. */
  begin(settleMs: number): () => void {
    this.#underWay++;
    this.disturb(0);
    return () => {
      this.#underWay--;
      this.disturb(settleMs);
    };
  }

  /** Whether a frame that arrives now is free of our own changes. Asking is what ends the suppression. */
  admits(): boolean {
    const maySettle = this.#underWay === 0 && !this.#checking && performance.now() >= this.#settledAt;
    if (!this.#isClear && maySettle) void this.#check();
    return this.#isClear;
  }

  async #check(): Promise<void> {
    const { disturbedAt } = this;
    this.#checking = true;
    // A camera that streams but fails at snapshots must not stay unwatched.
    await this.freshPicture().catch(() => undefined);
    this.#checking = false;
    this.#isClear = disturbedAt === this.disturbedAt;
  }
}
