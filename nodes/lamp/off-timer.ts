import type { Camera } from "../../core/camera";

const RETRY_MS = 2000;

/** Turns a lamp off at a set time. If the camera is away then, it keeps trying until cancelled. */
export class OffTimer {
  #timer: NodeJS.Timeout | undefined;
  #run: object | undefined;

  constructor(
    private readonly camera: Camera,
    private readonly dueAt: number,
    private readonly ended: () => void,
  ) {}

  start(delayMs = this.dueAt - performance.now()): void {
    const run = (this.#run = {});
    this.#timer = setTimeout(() => void this.#turnOff(run), Math.max(0, delayMs));
  }

  cancel(): void {
    clearTimeout(this.#timer);
    this.#run = undefined;
  }

  async #turnOff(run: object): Promise<void> {
    try {
      await this.camera.set({ lamp: 0 });
      if (run === this.#run) this.ended();
    } catch {
      if (run === this.#run) this.start(RETRY_MS);
    }
  }
}
