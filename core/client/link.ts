import type { CommandOptions, Frame, SnapshotOptions, Unsubscribe } from "../camera";
import type { CameraError } from "../errors";
import type { Capabilities } from "../protocol/capabilities";
import type { Change } from "../protocol/change";
import type { Command } from "../protocol/commands";
import type { CameraEvent } from "../protocol/events";
import type { CameraState } from "../protocol/state";
import type { ServoPins } from "./address";
import type { BoardMemory } from "./board/memory";
import type { Transport } from "./transport";

/** What a link tells its client. It describes the camera before it counts as connected. */
export interface LinkObserver {
  described(state: CameraState, capabilities: Capabilities): void;
  changed(change: Partial<CameraState>): void;
  /** The board has said which of its pins drive servos. */
  foundServos(pins: ServoPins): void;
  happened(event: CameraEvent): void;
  /** The link is dead and has released what it held. */
  lost(error: CameraError): void;
}

export interface StreamSink {
  frame(frame: Frame): void;
  ended(error: CameraError): void;
}

/** One connection to a camera, in its dialect. It never reconnects: the client makes a new one. */
export interface Link {
  /** `change` has been checked against the camera's capabilities. */
  set(change: Change): Promise<void>;
  command(command: Command, options: CommandOptions): Promise<void>;
  snapshot(options: SnapshotOptions): Promise<Frame>;
  stream(sink: StreamSink): Unsubscribe;
  /** For a camera with a detector of its own. Its events come by `happened`. */
  watchMotion?(watch: boolean): void;
  close(): void;
}

/** The JSON of a camera's `/status`. */
export type Status = Readonly<Record<string, unknown>>;

export interface LinkContext {
  transport: Transport;
  base: URL;
  /** The address as the user gave it. */
  given: URL;
  observer: LinkObserver;
  memory: BoardMemory;
}

/** One kind of camera. */
export interface Dialect {
  recognises(status: Status): boolean;
  /** Its stream is on the next port up, which is often the address that people paste. */
  streamsOnNextPort?: boolean;
  connect(context: LinkContext, status: Status): Promise<Link>;
}
