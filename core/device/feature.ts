import type { CommandOptions, Frame, SnapshotOptions } from "../camera";
import type { ControlRanges } from "../protocol/capabilities";
import type { Change } from "../protocol/change";
import type { Command, CommandName, CommandOf } from "../protocol/commands";
import type { CameraEvent } from "../protocol/events";
import type { CameraState } from "../protocol/state";
import type { Listeners } from "../util/listeners";

export type CommandHandlers = {
  [Name in CommandName]?: (command: CommandOf<Name>, options: CommandOptions) => Promise<void> | void;
};

/** The table pairs each name with its own handler, which the compiler cannot see through a union. */
export function handlerFor(
  handlers: CommandHandlers | undefined,
  { command }: Command,
): ((command: Command, options: CommandOptions) => Promise<void> | void) | undefined {
  return handlers?.[command] as ReturnType<typeof handlerFor>;
}

/** One ability that an `ExtendedCamera` adds to a camera: a lamp, presets, a serial port. */
export interface Feature {
  /** Its share of the state. */
  readonly state?: Partial<CameraState>;
  /** What is wrong with it, for the state's `problem`. */
  readonly problem?: string;
  /** The controls that it takes over. */
  readonly controls?: ControlRanges;
  readonly commands?: CommandHandlers;
  /** Called when `state`, `controls` or `commands` may have changed. */
  readonly changes?: Listeners<[]>;
  readonly events?: Listeners<[CameraEvent]>;
  /** Restates a change in other controls, before any of it is applied. */
  translate?(change: Change): Change;
  /** Gets only its own controls, already checked. Must take effect in call order. */
  apply?(change: Change): Promise<void> | void;
  /** Wraps the taking of a snapshot. */
  aroundSnapshot?(options: SnapshotOptions, take: () => Promise<Frame>): Promise<Frame>;
}
