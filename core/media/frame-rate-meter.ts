const WINDOW_MS = 4000;
/** A longer pause is an outage or a rest, and says nothing about the rate. */
const MAX_GAP_MS = 2000;
/** After a longer rest the light, and with it the rate, may have changed. */
const FORGET_AFTER_MS = 60_000;
/** Each new figure restarts an encoder. A rise counts sooner, because it takes the video over its bit rate. */
const MIN_FALL = 1.5;
export const MIN_RISE = 1.2;

/** The rate at which a camera really delivers. The figure stays as it is through small changes. */
export class FrameRateMeter {
  #fps: number | undefined;
  #windowStart = 0;
  #lastFrame = -Infinity;
  #frames = 0;
  #previous = 0;

  count(now = performance.now()): void {
    if (now - this.#lastFrame > FORGET_AFTER_MS) this.reset();
    if (now - this.#lastFrame > MAX_GAP_MS) [this.#windowStart, this.#frames] = [now, 0];
    else this.#frames++;
    this.#lastFrame = now;
    if (now - this.#windowStart < WINDOW_MS) return;
    const fps = (this.#frames * 1000) / (now - this.#windowStart);
    [this.#windowStart, this.#frames] = [now, 0];
    // One slow window may be a hiccup of the Wi-Fi.
    const best = Math.max(fps, this.#previous);
    this.#previous = fps;
    if (!this.#fps || fps > this.#fps * MIN_RISE) this.#fps = fps;
    else if (best * MIN_FALL < this.#fps) this.#fps = best;
  }

  /** The measured rate if it is well below `nominal`, else `nominal`. */
  limit(nominal: number): number {
    return this.#fps && this.#fps * MIN_FALL < nominal ? this.#fps : nominal;
  }

  reset(): void {
    [this.#fps, this.#lastFrame] = [undefined, -Infinity];
  }
}
