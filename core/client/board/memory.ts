import type { CommandOf } from "../../protocol/commands";
import type { ControlValue, FirmwareControlName } from "../../protocol/controls";
import type { FrameSizeName } from "../../protocol/frame-sizes";

/** Longer than it takes to notice that a connection has died. */
const LAMP_CONFIRM_MS = 6000;

/** State that is kept across reconnects, because a board loses it when it reboots. */
export class BoardMemory {
  /** The last write to each PWM pin. */
  readonly pins = new Map<number, CommandOf<"pwm">>();
  /** The lamp's level, once we have set it. */
  lamp: number | undefined;
  /** Settings that a snapshot changed and could not restore, because the board was unreachable. */
  readonly pendingRestores = new Map<FirmwareControlName, ControlValue>();
  /** The frame size numberings that the board may be using. */
  numberings: (readonly FrameSizeName[])[] | undefined;
  /** How long a stream may be silent. It grows for a camera that proves slower. */
  stallTimeoutMs = 4000;
  #lampDiffersSince: number | undefined;

  /** A level that we did not set comes from another client or a reboot. It is adopted only if the connection lasts. */
  noteReportedLamp(level: number | undefined): void {
    if (this.lamp === undefined || this.lamp === level) {
      this.#lampDiffersSince = undefined;
      return;
    }
    this.#lampDiffersSince ??= performance.now();
    if (performance.now() - this.#lampDiffersSince >= LAMP_CONFIRM_MS) this.lamp = level;
  }
}
