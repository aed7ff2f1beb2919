import type { CommandOptions } from "../../core/camera";
import { RefusedError } from "../../core/errors";
import type { Change } from "../../core/protocol/change";
import type { CommandOf } from "../../core/protocol/commands";
import { Listeners } from "../../core/util/listeners";
import type { Pose } from "../sources/source";
import { Output } from "./output";
import type { OutputConfig, PwmChannel } from "./output";

/** The pins of an AI-Thinker board. 4823 ticks of 16 bits at 50 Hz are 90°. */
const SIMULATED_OUTPUTS: readonly OutputConfig[] = [
  { name: "lamp", pin: 4, frequency: 50_000, resolution: 9 },
  { name: "pan", pin: 12, frequency: 50, resolution: 16, default: 4823 },
  { name: "tilt", pin: 13, frequency: 50, resolution: 16, default: 4823 },
];

/** The lamp, the servos and any other PWM outputs. */
export class Rig {
  readonly changes = new Listeners<[]>();
  readonly #outputs: Output[];

  static simulated(): Rig {
    return new Rig(
      SIMULATED_OUTPUTS.map((config) => ({ config, channel: { write: () => Promise.resolve() } })),
    );
  }

  constructor(outputs: { config: OutputConfig; channel: PwmChannel }[]) {
    this.#outputs = outputs.map(
      ({ config, channel }) => new Output(config, channel, () => this.changes.call()),
    );
  }

  get hasOutputs(): boolean {
    return this.#outputs.length > 0;
  }

  /** Holds only the parts that exist. */
  get pose(): Partial<Pose> {
    const [lamp, pan, tilt] = [this.#named("lamp"), this.#named("pan"), this.#named("tilt")];
    return {
      ...(lamp && { lamp: lamp.percent }),
      ...(pan && { pan: pan.degrees }),
      ...(tilt && { tilt: tilt.degrees }),
    };
  }

  async apply({ lamp, pan, tilt }: Change): Promise<void> {
    const turn = (servo: Output | undefined, degrees: number | undefined): Promise<void> | undefined =>
      degrees === undefined ? undefined : servo?.write(servo.dutyOfServoValue(degrees));
    await Promise.all([
      lamp === undefined ? undefined : this.#named("lamp")?.write(lamp / 100),
      turn(this.#named("pan"), pan),
      turn(this.#named("tilt"), tilt),
    ]);
  }

  async writePin({ pin, mode, value }: CommandOf<"pwm">, { heldUntil }: CommandOptions): Promise<void> {
    const output = this.#outputs.find(({ config }) => config.pin === pin);
    if (!output) {
      const accepts = this.#outputs.map(({ config }) => config.pin).join(", ") || "none";
      throw new RefusedError(`Pin ${pin} is not a PWM output. These are: ${accepts}.`, {
        parameter: "pin",
        accepts,
      });
    }
    await output.write(
      mode === "servo" ? output.dutyOfServoValue(value) : output.dutyOfTicks(value),
      heldUntil,
    );
  }

  #named(name: string): Output | undefined {
    return this.#outputs.find(({ config }) => config.name === name);
  }
}
