const WINDOW_MS = 4000;
/** A longer pause is an outage or a rest, and says nothing about the rate. */
const MAX_GAP_MS = 2000;
/** Each new figure restarts an encoder. A rise counts sooner, because it takes the video over its bit rate. */
const [MIN_FALL, MIN_RISE] = [1.5, 1.2];

/** The rate at which a camera really delivers. The figure stays as it is through small changes. */
export class FrameRateMeter {
  #fps: number | undefined;
  #windowStart = 0;
  #lastFrame = -Infinity;
  #frames = 0;

  count(now = performance.now()): void {
    if (now - this.#lastFrame > MAX_GAP_MS) [this.#windowStart, this.#frames] = [now, 0];
    else this.#frames++;
    this.#lastFrame = now;
    if (now - this.#windowStart < WINDOW_MS) return;
    const fps = (this.#frames * 1000) / (now - this.#windowStart);
    [this.#windowStart, this.#frames] = [now, 0];
    if (!this.#fps || fps * MIN_FALL < this.#fps || fps > this.#fps * MIN_RISE) this.#fps = fps;
  }

  /** The measured rate if it is well below `nominal`, else `nominal`. */
  limit(nominal: number): number {
    return this.#fps && this.#fps * MIN_FALL < nominal ? this.#fps : nominal;
  }

  reset(): void {
    [this.#fps, this.#lastFrame] = [undefined, -Infinity];
  }
}
