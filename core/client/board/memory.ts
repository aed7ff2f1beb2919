import type { CommandOf } from "../../protocol/commands";
import type { FrameSizeName } from "../../protocol/frame-sizes";

/** What outlives one connection to a board, since the board itself forgets. */
export class BoardMemory {
  /** The last write to each PWM pin. */
  readonly pins = new Map<number, CommandOf<"pwm">>();
  /** The lamp's level, once we have set it. */
  lamp: number | undefined;
  /** The frame size numberings that the board may be using. */
  numberings: (readonly FrameSizeName[])[] | undefined;
  /** How long a stream may be silent. It grows for a camera that proves slower. */
  patienceMs = 4000;
}
