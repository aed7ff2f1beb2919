import type { CameraError } from "../errors";
import { retryAfterMs } from "../util/retry-after";

/** The pause that a camera, or a proxy before it, has asked for with `Retry-After`. */
export class RetryPause {
  #until = 0;
  #error: CameraError | undefined;

  get remainingMs(): number {
    return Math.max(0, this.#until - performance.now());
  }

  /** The refusal that began the pause, for as long as it lasts. */
  get error(): CameraError | undefined {
    return this.remainingMs > 0 ? this.#error : undefined;
  }

  note(status: number, header: string | string[] | undefined, error: CameraError): void {
    const ms = retryAfterMs(status, [header].flat()[0]);
    if (ms <= this.remainingMs) return;
    this.#until = performance.now() + ms;
    this.#error = error;
  }
}
