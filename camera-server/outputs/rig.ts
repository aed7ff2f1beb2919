import { Lamp } from "../../core/device/lamp";
import { AXES, Mount } from "../../core/device/mount";
import type { Part } from "../../core/device/part";
import { Servo } from "../../core/device/servo";
import { messageOf } from "../../core/errors";
import type { Log } from "../../core/log";
import type { Change } from "../../core/protocol/change";
import { CONTROLS } from "../../core/protocol/controls";
import type { Pose } from "../sources/source";
import type { OutputConfig, PwmChannel } from "./output";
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

export interface RigOptions {
  outputs: readonly OutputConfig[];
  openChannel(output: OutputConfig): Promise<PwmChannel>;
  /** The saved `lamp`, `autolamp` and `flashlamp`. */
  lampSettings: Change;
  log: Log;
}

/** The lamp, the servos and any other PWM outputs. */
export class Rig {
  readonly #mount = new Mount();
  readonly #pins = new Pins();
  readonly #channels: PwmChannel[] = [];
  readonly #servos: Servo[] = [];
  #lamp: Lamp | undefined;

  /** An output that cannot be opened is reported and left out: the picture should not depend on it. */
  static async open(options: RigOptions): Promise<Rig> {
    const rig = new Rig();
    for (const output of options.outputs) {
      try {
        await rig.#add(output, await options.openChannel(output), options.lampSettings);
      } catch (error) {
        options.log.warn(
          `The ${output.name ?? "output"} on pin ${output.pin} is not in use. ${messageOf(error)}`,
        );
      }
    }
    return rig;
  }

  static simulated(lampSettings: Change, log: Log): Promise<Rig> {
    const openChannel = (): Promise<PwmChannel> => Promise.resolve(SIMULATED_CHANNEL);
    return Rig.open({ outputs: SIMULATED_OUTPUTS, openChannel, lampSettings, log });
  }

  get parts(): Part[] {
    return [this.#mount, this.#pins, ...(this.#lamp ? [this.#lamp] : [])];
  }

  get pose(): Pose {
    return {
      lamp: this.#lamp?.light ?? 0,
      pan: this.#mount.servo("pan")?.position ?? CONTROLS.pan.default,
      tilt: this.#mount.servo("tilt")?.position ?? CONTROLS.tilt.default,
    };
  }

  /** The kernel keeps an output running after we have gone, so the lamp is darkened and the rest stopped. */
  async close(): Promise<void> {
    this.#pins.dropHolds();
    await Promise.allSettled([this.#lamp?.close(), ...this.#servos.map((servo) => servo.pulse(0))]);
    await Promise.allSettled(this.#channels.map((channel) => channel.close()));
  }

  async #add(output: OutputConfig, channel: PwmChannel, lampSettings: Change): Promise<void> {
    this.#channels.push(channel);
    const periodUs = 1e6 / output.frequency;
    const fullTicks = 2 ** output.resolution;
    const pulseOfTicks = (ticks: number): number =>
      (ticks >= fullTicks - 1 ? 1 : ticks / fullTicks) * periodUs;

    if (output.name === "lamp") {
      const lamp = new Lamp((percent) => channel.write(percent / 100));
      const dim = (ticks: number): Promise<void> =>
        lamp.apply({ lamp: (100 * pulseOfTicks(ticks)) / periodUs });
      await lamp.apply({ lamp: 0, ...lampSettings });
      this.#lamp = lamp;
      this.#pins.add(output.pin, {
        revision: () => lamp.revision,
        write: (_mode, ticks) => dim(ticks),
        reset: () => dim(output.default),
      });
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
