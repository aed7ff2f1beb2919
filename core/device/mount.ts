import { fullRanges } from "../protocol/capabilities";
import type { ControlRanges } from "../protocol/capabilities";
import type { Change } from "../protocol/change";
import type { CameraState } from "../protocol/state";
import { Listeners } from "../util/listeners";
import { allSettledOrThrow } from "../util/promises";
import type { Feature } from "./feature";
import { Servo } from "./servo";
import type { PulseDriver, ServoSettings } from "./servo";

export const AXES = ["pan", "tilt"] as const;
export type Axis = (typeof AXES)[number];

/** The pan and tilt servos. */
export class Mount implements Feature {
  readonly changes = new Listeners<[]>();
  readonly controls: ControlRanges = {};
  readonly #servos = new Map<Axis, Servo>();

  add(axis: Axis, drive: PulseDriver, settings: ServoSettings): Servo {
    const servo = new Servo(drive, settings, () => this.changes.call());
    const pulses = [servo.minAngle, servo.maxAngle].map((angle) => Math.round(servo.pulseOf(angle)));
    this.#servos.set(axis, servo);
    Object.assign(this.controls, fullRanges([`${axis}_by`, "speed", "release"]), {
      [axis]: { min: servo.minAngle, max: servo.maxAngle },
      [`${axis}_us`]: { min: Math.min(...pulses), max: Math.max(...pulses) },
    });
    this.changes.call();
    return servo;
  }

  servo(axis: Axis): Servo | undefined {
    return this.#servos.get(axis);
  }

  get state(): Partial<CameraState> {
    const state: Partial<CameraState> = {};
    for (const [axis, servo] of this.#servos) {
      state[axis] = servo.target;
      state.moving ||= servo.moving;
    }
    return state;
  }

  async apply(change: Change): Promise<void> {
    const { speed, release } = change;
    const moves = [...this.#servos].map(async ([axis, servo]) => {
      const angle = angleIn(change, axis, servo);
      if (angle !== undefined) await servo.moveTo(angle, { speed, release });
      else if (release) await servo.pulse(0);
    });
    await allSettledOrThrow(moves);
  }

  close(): void {
    for (const servo of this.#servos.values()) servo.halt();
  }
}

function angleIn(change: Change, axis: Axis, servo: Servo): number | undefined {
  const step = change[`${axis}_by`];
  const pulse = change[`${axis}_us`];
  // Steps count from the target, so that quick presses of a button add up.
  if (step !== undefined) return servo.target + step;
  return pulse === undefined ? change[axis] : servo.angleOf(pulse);
}
