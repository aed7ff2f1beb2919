/** One PWM signal, real or simulated. */
export interface PwmChannel {
  /** @param duty the share of each period that is high, 0 to 1 */
  write(duty: number): Promise<void>;
}

/** An entry of the firmware's `pwm` list. */
export interface OutputConfig {
  pin: number;
  frequency: number;
  resolution: number;
  /** In ticks of `resolution` bits. */
  default?: number;
  /** `lamp`, `pan` and `tilt` give an output that role. */
  name?: string;
}

/** The pulses that the firmware sends for 0° and 180°. */
const SERVO_MIN_US = 544;
const SERVO_MAX_US = 2400;
/** The firmware's documented border between a servo value in degrees and one in microseconds. */
const FIRST_MICROSECOND_VALUE = 500;

const clamp = (value: number, min: number, max: number): number => Math.min(max, Math.max(min, value));

/** A PWM output, with the conversions between its duty and the units that people use. */
export class Output {
  #duty = 0;
  #release: (() => void) | undefined;

  constructor(
    readonly config: OutputConfig,
    private readonly channel: PwmChannel,
    private readonly changed: () => void,
  ) {
    this.#duty = this.dutyOfTicks(config.default ?? 0);
  }

  get percent(): number {
    return Math.round(this.#duty * 100);
  }

  get degrees(): number {
    const microseconds = (this.#duty * 1e6) / this.config.frequency;
    const share = (microseconds - SERVO_MIN_US) / (SERVO_MAX_US - SERVO_MIN_US);
    return Math.round(clamp(share, 0, 1) * 1800) / 10;
  }

  dutyOfTicks(ticks: number): number {
    return Math.min(1, ticks / 2 ** this.config.resolution);
  }

  dutyOfServoValue(value: number): number {
    const microseconds =
      value < FIRST_MICROSECOND_VALUE ? SERVO_MIN_US + ((SERVO_MAX_US - SERVO_MIN_US) * value) / 180 : value;
    return (clamp(microseconds, SERVO_MIN_US, SERVO_MAX_US) * this.config.frequency) / 1e6;
  }

  /** With `heldUntil`, the output returns to its default when that aborts, unless it is written again first. */
  async write(duty: number, heldUntil?: AbortSignal): Promise<void> {
    const reset = (): void =>
      void this.write(this.dutyOfTicks(this.config.default ?? 0)).catch(() => undefined);
    this.#release?.();
    heldUntil?.addEventListener("abort", reset);
    this.#release = () => heldUntil?.removeEventListener("abort", reset);
    await this.channel.write(duty);
    this.#duty = duty;
    this.changed();
  }
}
