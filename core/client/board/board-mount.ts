import { AXES, Mount } from "../../device/mount";
import { DEFAULT_PULSES } from "../../device/servo";
import type { CommandOf } from "../../protocol/commands";
import { clamp } from "../../util/numbers";
import type { ServoPins } from "../address";

/** The servos of a bare board, which takes only pulse widths. */
export class BoardMount extends Mount {
  constructor(private readonly write: (command: CommandOf<"pwm">) => Promise<void>) {
    super();
  }

  addPins(pins: ServoPins): void {
    for (const axis of AXES) {
      const pin = pins[axis];
      if (pin === undefined || this.servo(axis)) continue;
      const drive = (microseconds: number): Promise<void> => {
        if (microseconds === 0) return this.write({ command: "pwm", pin, mode: "duty", value: 0 });
        // The firmware would take a much shorter pulse for degrees.
        const value = clamp(Math.round(microseconds), DEFAULT_PULSES.min_us, DEFAULT_PULSES.max_us);
        return this.write({ command: "pwm", pin, mode: "servo", value });
      };
      this.add(axis, drive, {});
    }
  }
}
