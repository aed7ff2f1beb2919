import type { CommandOptions } from "../../core/camera";
import type { CommandHandlers, Feature } from "../../core/device/feature";
import type { CommandOf } from "../../core/protocol/commands";
import { refusal } from "../../core/protocol/values";
import { Listeners } from "../../core/util/listeners";

/** An output as the firmware's `w` sees it. */
export interface Pin {
  /** Changes whenever the output is told anything, by whatever way. */
  revision(): number;
  write(mode: CommandOf<"pwm">["mode"], value: number): Promise<void>;
  reset(): Promise<void>;
}

/** Writes outputs by pin number, and returns those that a writer held to their defaults when it has gone. */
export class Pins implements Feature {
  readonly changes = new Listeners<[]>();
  readonly #pins = new Map<number, Pin>();
  readonly #holds = new Map<Pin, () => void>();

  add(number: number, pin: Pin): void {
    this.#pins.set(number, pin);
    this.changes.call();
  }

  get commands(): CommandHandlers {
    return this.#pins.size > 0 ? { pwm: (command, options) => this.#write(command, options) } : {};
  }

  dropHolds(): void {
    for (const drop of this.#holds.values()) drop();
  }

  #write({ pin: number, mode, value }: CommandOf<"pwm">, { heldUntil }: CommandOptions): Promise<void> {
    const pin = this.#pins.get(number);
    if (!pin) throw refusal("pin", number, `one of ${[...this.#pins.keys()].join(", ")}`);
    const written = pin.write(mode, value);
    const revision = pin.revision();
    const reset = (): void => {
      // The writer has gone, so there is nobody to tell of a failure.
      if (pin.revision() === revision) pin.reset().catch(() => undefined);
    };
    this.#holds.get(pin)?.();
    this.#holds.set(pin, () => heldUntil?.removeEventListener("abort", reset));
    heldUntil?.addEventListener("abort", reset);
    return written;
  }
}
