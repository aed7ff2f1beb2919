import type { CommandOf } from "../../protocol/commands";
import type { ControlValue, FirmwareControlName } from "../../protocol/controls";
import type { FrameSizeName } from "../../protocol/frame-sizes";

/** Longer than it takes to notice that a connection has died. */
const LAMP_DOUBT_MS = 6000;

/** What outlives one connection to a board, since the board itself forgets. */
export class BoardMemory {
  /** The last write to each PWM pin. */
  readonly pins = new Map<number, CommandOf<"pwm">>();
  /** The lamp's level, once we have set it. */
  lamp: number | undefined;
  /** What a picture borrowed and could not give back, because the board was out of reach. */
  readonly pendingRestores = new Map<FirmwareControlName, ControlValue>();
  /** The frame size numberings that the board may be using. */
  numberings: (readonly FrameSizeName[])[] | undefined;
  /** How long a stream may be silent. It grows for a camera that proves slower. */
  stallTimeoutMs = 4000;
  #lampDiffersSince: number | undefined;

  /** A level that we did not set is someone's wish, or the first sign of a reboot. Only a wish lasts. */
  noteReportedLamp(level: number | undefined): void {
    if (this.lamp === undefined || this.lamp === level) {
      this.#lampDiffersSince = undefined;
      return;
    }
    this.#lampDiffersSince ??= performance.now();
    if (performance.now() - this.#lampDiffersSince >= LAMP_DOUBT_MS) this.lamp = level;
  }
}
