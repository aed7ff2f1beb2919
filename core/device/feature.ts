import type { CommandOptions, Frame, SnapshotOptions } from "../camera";
import type { MediaSource } from "../media/media-hub";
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
  handlers: CommandHandlers,
  { command }: Command,
): ((command: Command, options: CommandOptions) => Promise<void> | void) | undefined {
  return handlers[command] as ReturnType<typeof handlerFor>;
}

/** What one feature adds to its device. Where two offer the same thing, the later in the list has it. */
export interface Offer {
  readonly state?: Partial<CameraState>;
  readonly controls?: ControlRanges;
  readonly commands?: CommandHandlers;
  /** What is wrong with it. The state shows the first problem in the list. */
  readonly problem?: string;
  readonly dialect?: string;
  readonly model?: string;
  readonly mediaSource?: MediaSource;
  /** Restates a checked change in other controls, as a preset is a pan and a tilt. */
  translate?(change: Change): Change;
}

export interface ChangeOptions {
  /** The feature that makes the change, if no user does. */
  origin?: Feature;
  /** Also takes the picture controls that the source does not obey, as the firmware's `/control` must. */
  anyPictureControl?: boolean;
}

/** The offers of a device's features, added up. */
export interface Description {
  dialect: string;
  model: string;
  controls: ControlRanges;
  commands: CommandHandlers;
  state: CameraState;
  mediaSource?: MediaSource;
  /** The features that are present. */
  offers: Map<Feature, Offer>;
  /** The feature that has each control. */
  owners: Map<string, Feature>;
  /** Set when this describes the device as it will be after a change. */
  request: ChangeOptions & { source?: string };
}

export type Action =
  | { type: "set"; change: Change; origin: Feature | undefined }
  | { type: "command"; command: Command; options: CommandOptions }
  | { type: "snapshot"; options: SnapshotOptions };

/** One ability of a device, such as its lamp, presets or recorder. */
export interface Feature extends Offer {
  /** For a feature whose offer depends on those before it. Undefined means that it is absent. */
  describe?(before: Description): Offer | undefined;
  /** Called when its offer may have changed. */
  readonly changes?: Listeners<[]>;
  readonly events?: Listeners<[CameraEvent]>;
  /** It is another device, which alone knows what its other sources accept. */
  readonly isRemote?: boolean;

  /** Step 1 of a change that has controls of this feature. It rejects to refuse, and must change nothing. */
  check?(change: Change, after: Description): Promise<unknown> | undefined;
  /** Step 2 of any change. It saves what must outlast a restart, or throws having saved nothing. */
  persist?(change: Change, after: Description): Promise<void>;
  /** Step 3. It gets only its own controls, and must take effect in call order. */
  apply?(change: Change): Promise<void> | void;

  /** Is told of whatever the device is about to do. What it returns is called when that has ended. */
  onAction?(action: Action): ((succeeded: boolean) => void) | undefined;
  aroundSnapshot?(options: SnapshotOptions, take: () => Promise<Frame>): Promise<Frame>;
  /** Tells the feature that has `motion_detection` whether anyone is waiting for motion. */
  setMotionWanted?(wanted: boolean): void;
  close?(): Promise<void> | void;
}
