import type { Camera } from "../../core/camera";
import { TimeoutError } from "../../core/errors";
import { withDeadline } from "../../core/util/deadline";
import { OffTimer } from "./off-timer";

const CLOSE_TIMEOUT_MS = 3000;

/** The lamp node that made a request. */
export interface Owner {
  refresh(): void;
}

interface Request {
  level: number;
  owner: Owner;
  timer?: OffTimer;
}

const switches = new WeakMap<Camera, LampSwitch>();

/** One for each camera, so that the latest message to any of its lamp nodes decides when the lamp goes off. */
export class LampSwitch {
  #latest: Request | undefined;
  #inFlight: Request | undefined;

  private constructor(private readonly camera: Camera) {}

  static of(camera: Camera): LampSwitch {
    const found = switches.get(camera) ?? new LampSwitch(camera);
    switches.set(camera, found);
    return found;
  }

  /** Counts a level that is still on its way, so that two quick toggles cancel out. */
  get isLit(): boolean {
    return Boolean(this.#inFlight?.level ?? this.camera.state.lamp);
  }

  isTimedBy(owner: Owner): boolean {
    return this.#latest?.timer !== undefined && this.#latest.owner === owner;
  }

  async set(level: number, seconds: number, owner: Owner): Promise<void> {
    const previous = this.#latest;
    const request: Request = { level, owner };
    if (level > 0 && seconds > 0) {
      request.timer = new OffTimer(this.camera, performance.now() + seconds * 1000, () =>
        this.#setLatest(undefined),
      );
    }
    this.#inFlight = request;
    this.#setLatest(request);
    try {
      await this.camera.set({ lamp: level });
    } catch (error) {
      // An unanswered request may yet have lit the lamp. Otherwise the earlier one still stands.
      const mayBeLit = request.timer && error instanceof TimeoutError;
      if (this.#latest === request && !mayBeLit) this.#setLatest(previous);
      throw error;
    } finally {
      if (this.#inFlight === request) this.#inFlight = undefined;
    }
  }

  /** A timer cannot outlive its node, so its lamp goes off early. */
  async endEarly(): Promise<void> {
    this.#setLatest(undefined);
    await withDeadline(
      this.camera.set({ lamp: 0 }),
      CLOSE_TIMEOUT_MS,
      "The camera did not answer, so its lamp may still be on.",
    );
  }

  #setLatest(request: Request | undefined): void {
    const previous = this.#latest;
    previous?.timer?.cancel();
    this.#latest = request;
    request?.timer?.start();
    previous?.owner.refresh();
  }
}
