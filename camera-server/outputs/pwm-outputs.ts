import { Lamp } from "../../core/device/lamp";
import { AXES, Mount } from "../../core/device/mount";
import type { Device } from "../../core/device/device";
import type { Description, Feature } from "../../core/device/feature";
import { Servo } from "../../core/device/servo";
import { messageOf } from "../../core/errors";
import type { Log } from "../../core/log";
import type { Change } from "../../core/protocol/change";
import { CONTROLS } from "../../core/protocol/controls";
import { Listeners } from "../../core/util/listeners";
import { RetryTimer } from "../../core/util/retry-timer";
import type { OutputConfig, Pose, PwmChannel } from "./output";
import { Pins } from "./pins";

/** The pins of an AI-Thinker board. 4823 ticks of 16 bits at 50 Hz are 90°. */
const SIMULATED_OUTPUTS: readonly OutputConfig[] = [
  { name: "lamp", pin: 4, frequency: 50_000, resolution: 9, default: 0 },
  { name: "pan", pin: 12, frequency: 50, resolution: 16, default: 4823 },
  { name: "tilt", pin: 13, frequency: 50, resolution: 16, default: 4823 },
];
const SIMULATED_CHANNEL: PwmChannel = { write: () => Promise.resolve(), close: () => Promise.resolve() };

/** The firmware's documented border between a servo value in degrees and one in microseconds. */
const FIRST_MICROSECOND_VALUE = 500;

const FIRST_RETRY_MS = 1000;
const MAX_RETRY_MS = 15_000;

export interface PwmOutputsOptions {
  outputs: readonly OutputConfig[];
  openChannel(output: OutputConfig): Promise<PwmChannel>;
  /** The saved `lamp`, `autolamp` and `flashlamp`. */
  lampSettings: Change;
  /** Whether an entry was left out of `outputs` because of a mistake in it. */
  hasFaultyEntries?: boolean;
  log: Log;
}

/** The lamp, the servos and any other PWM outputs. */
export class PwmOutputs implements Feature {
  readonly changes = new Listeners<[]>();
  readonly #mount = new Mount();
  readonly #pins = new Pins();
  readonly #channels: PwmChannel[] = [];
  readonly #servos: Servo[] = [];
  readonly #lamp = new Lamp(async (percent) => this.#lampChannel?.write(percent / 100));
  #lampChannel: PwmChannel | undefined;
  /** The outputs that are not open yet, each with the warning that was last logged. */
  readonly #missing = new Map<OutputConfig, string | undefined>();
  readonly #retry = new RetryTimer(FIRST_RETRY_MS, MAX_RETRY_MS, () => void this.open());
  #opening: Promise<void> | undefined;
  #closed = false;

  constructor(private readonly options: PwmOutputsOptions) {
    for (const output of options.outputs) this.#missing.set(output, undefined);
  }

  static simulated(lampSettings: Change, log: Log): PwmOutputs {
    const openChannel = (): Promise<PwmChannel> => Promise.resolve(SIMULATED_CHANNEL);
    return new PwmOutputs({ outputs: SIMULATED_OUTPUTS, openChannel, lampSettings, log });
  }

  /** The features gain their controls as the outputs open. */
  addTo(device: Device, isPresent: (before: Description) => boolean): void {
    for (const feature of [this, this.#mount, this.#pins]) device.add(feature, isPresent);
    device.add(this.#lamp, (before) => this.#lampChannel !== undefined && isPresent(before));
  }

  /** An output that cannot be opened is reported and tried again later: the picture should not depend on it. */
  open(): Promise<void> {
    return (this.#opening = this.#openMissing());
  }

  get problem(): string | undefined {
    const [warning] = this.#missing.values();
    const faulty =
      'An output stays off because its pwm entry has a mistake. "swivelcam doctor" names the line.';
    return warning ?? (this.options.hasFaultyEntries ? faulty : undefined);
  }

  get pose(): Pose {
    return {
      lamp: this.#lamp.light,
      pan: this.#mount.servo("pan")?.position ?? CONTROLS.pan.default,
      tilt: this.#mount.servo("tilt")?.position ?? CONTROLS.tilt.default,
    };
  }

  /** The kernel keeps an output running after we have gone, so the lamp is darkened and the rest stopped. */
  async close(): Promise<void> {
    this.#closed = true;
    this.#retry.cancel();
    await this.#opening;
    this.#pins.dropHolds();
    await Promise.allSettled([this.#lamp.close(), ...this.#servos.map((servo) => servo.pulse(0))]);
    await Promise.allSettled(this.#channels.map((channel) => channel.close()));
  }

  async #openMissing(): Promise<void> {
    for (const output of this.#missing.keys()) if (!this.#closed) await this.#open(output);
    if (this.#missing.size > 0 && !this.#closed) this.#retry.schedule();
    this.changes.call();
  }

  async #open(output: OutputConfig): Promise<void> {
    const { log } = this.options;
    const subject = `The ${output.name ?? "output"} on pin ${output.pin}`;
    const logged = this.#missing.get(output);
    let channel: PwmChannel;
    try {
      channel = await this.options.openChannel(output);
    } catch (error) {
      const warning = `${subject} is not in use. ${messageOf(error)}`;
      if (warning !== logged) log.warn(warning);
      this.#missing.set(output, warning);
      return;
    }
    this.#missing.delete(output);
    this.#channels.push(channel);
    if (this.#closed) return;
    try {
      await this.#add(output, channel);
      if (logged !== undefined) log.info(`${subject} is now in use.`);
    } catch (error) {
      log.warn(`${subject} did not take its first value. ${messageOf(error)}`);
    }
  }

  async #add(output: OutputConfig, channel: PwmChannel): Promise<void> {
    const periodUs = 1e6 / output.frequency;
    const fullTicks = 2 ** output.resolution;
    const pulseOfTicks = (ticks: number): number =>
      (ticks >= fullTicks - 1 ? 1 : ticks / fullTicks) * periodUs;

    if (output.name === "lamp") {
      const lamp = this.#lamp;
      const dim = (ticks: number): Promise<void> =>
        lamp.apply({ lamp: (100 * pulseOfTicks(ticks)) / periodUs });
      this.#pins.add(output.pin, {
        revision: () => lamp.revision,
        write: (_mode, ticks) => dim(ticks),
        reset: () => dim(output.default),
      });
      this.#lampChannel = channel;
      await lamp.apply({ lamp: 0, ...this.options.lampSettings });
      return;
    }

    const drive = (microseconds: number): Promise<void> =>
      channel.write(Math.min(1, microseconds / periodUs));
    const axis = AXES.find((name) => name === output.name);
    const servo = axis ? this.#mount.add(axis, drive, output) : new Servo(drive, output, () => undefined);
    const servoPulse = (value: number): number =>
      servo.pulseOf(servo.limit(value < FIRST_MICROSECOND_VALUE ? value : servo.angleOf(value)));
    const reset = (): Promise<void> => servo.restAt(pulseOfTicks(output.default));
    this.#servos.push(servo);
    this.#pins.add(output.pin, {
      revision: () => servo.revision,
      write: (mode, value) => servo.pulse(mode === "servo" ? servoPulse(value) : pulseOfTicks(value)),
      reset,
    });
    await reset();
  }
}
