import { clamp } from "../util/numbers";

export interface ServoSettings {
  /** The pulse widths for 0° and 180°. */
  min_us?: number;
  max_us?: number;
  invert?: boolean;
  min_angle?: number;
  max_angle?: number;
  /** Degrees a second. Without it, a move is as quick as the servo. */
  speed?: number;
  /** Stops the pulses this long after a move, so that the servo does not buzz. */
  release_after_ms?: number;
}

/** Sends pulses of this width from now on; 0 sends none. */
export type PulseDriver = (microseconds: number) => Promise<void>;

/** The span that the firmware uses. */
export const DEFAULT_PULSES = { min_us: 544, max_us: 2400 } as const;
const CENTRE = 90;
/** A servo takes a new position once in each 20 ms period. */
const STEP_MS = 20;
/** A servo gives no feedback, so its arrival is estimated. This is a loaded SG90. */
const OWN_SPEED = 400;
const SETTLE_MS = 40;

export class Servo {
  readonly minAngle: number;
  readonly maxAngle: number;
  /** Counts what it has been told, so that a caller can tell whether it was the last to speak. */
  revision = 0;
  #position: number;
  #target: number;
  #moving = false;
  #arrivalTime = 0;
  #interrupt: (() => void) | undefined;

  constructor(
    private readonly drive: PulseDriver,
    private readonly settings: ServoSettings,
    private readonly changed: () => void,
  ) {
    this.minAngle = settings.min_angle ?? 0;
    this.maxAngle = settings.max_angle ?? 180;
    this.#position = this.#target = this.limit(CENTRE);
  }

  /** The angle that it is being sent now. */
  get position(): number {
    return this.#position;
  }

  /** The angle at which it will come to rest. */
  get target(): number {
    return Math.round(this.#target * 10) / 10;
  }

  get moving(): boolean {
    return this.#moving;
  }

  limit(angle: number): number {
    return clamp(angle, this.minAngle, this.maxAngle);
  }

  pulseOf(angle: number): number {
    const { min_us = DEFAULT_PULSES.min_us, max_us = DEFAULT_PULSES.max_us, invert } = this.settings;
    return min_us + ((max_us - min_us) * (invert ? 180 - angle : angle)) / 180;
  }

  angleOf(microseconds: number): number {
    return (180 * (microseconds - this.pulseOf(0))) / (this.pulseOf(180) - this.pulseOf(0));
  }

  /** Resolves when the servo has arrived, or at once when a newer order replaces this one. */
  async moveTo(angle: number, { speed = this.settings.speed, release = false } = {}): Promise<void> {
    const revision = this.#begin(this.limit(angle), true);
    const from = this.#position;
    const distance = this.#target - from;
    const durationMs = speed ? (1000 * Math.abs(distance)) / speed : 0;
    const startTime = performance.now();
    try {
      for (let share = 0; share < 1;) {
        share = durationMs ? Math.min(1, (performance.now() - startTime + STEP_MS) / durationMs) : 1;
        await this.#send(from + distance * share, revision);
        const waitMs = share < 1 ? STEP_MS : this.#arrivalTime - performance.now();
        if (!(await this.#stillCurrentAfter(waitMs, revision))) return;
      }
      if (release) await this.drive(0);
      else void this.#releaseLater(revision);
    } finally {
      if (revision === this.revision) this.#rest();
    }
  }

  /** Sends a pulse width as it is, unless it would pass a configured limit. 0 releases the servo. */
  async pulse(microseconds: number): Promise<void> {
    const { min_angle = -Infinity, max_angle = Infinity } = this.settings;
    const angle = clamp(this.angleOf(microseconds), min_angle, max_angle);
    if (microseconds > 0) this.#position = this.limit(angle);
    this.#begin(this.#position, false);
    await this.drive(microseconds > 0 ? this.pulseOf(angle) : 0);
  }

  /** Takes up a resting position, as at the start, and releases afterwards if so configured. */
  async restAt(microseconds: number): Promise<void> {
    const written = this.pulse(microseconds);
    const { revision } = this;
    await written;
    void this.#releaseLater(revision);
  }

  /** Ends a move where it is, and every timer. */
  halt(): void {
    this.#begin(this.#position, false);
  }

  #begin(target: number, moving: boolean): number {
    const revision = ++this.revision;
    this.#interrupt?.();
    this.#target = target;
    this.#moving = moving;
    this.changed();
    return revision;
  }

  #rest(): void {
    this.#target = this.#position;
    this.#moving = false;
    this.changed();
  }

  async #send(angle: number, revision: number): Promise<void> {
    const before = this.#position;
    this.#position = angle;
    try {
      await this.drive(this.pulseOf(angle));
    } catch (error) {
      if (revision === this.revision) this.#position = before;
      throw error;
    }
    const travelMs = (1000 * Math.abs(angle - before)) / OWN_SPEED + SETTLE_MS;
    this.#arrivalTime = Math.max(this.#arrivalTime, performance.now() + travelMs);
  }

  async #releaseLater(revision: number): Promise<void> {
    const { release_after_ms: delayMs } = this.settings;
    if (delayMs === undefined || !(await this.#stillCurrentAfter(delayMs, revision))) return;
    await this.drive(0).catch(() => undefined); // Nobody waits for this, and the next move reports the fault.
  }

  async #stillCurrentAfter(ms: number, revision: number): Promise<boolean> {
    if (revision !== this.revision) return false;
    await new Promise<void>((resolve) => {
      const timer = setTimeout(resolve, Math.max(0, ms));
      this.#interrupt = () => {
        clearTimeout(timer);
        resolve();
      };
    });
    return revision === this.revision;
  }
}
