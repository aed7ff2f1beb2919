import type { CommandOptions, Frame, SnapshotOptions, Unsubscribe } from "../camera";
import type { CameraError } from "../errors";
import type { Capabilities } from "../protocol/capabilities";
import type { Change } from "../protocol/change";
import type { Command } from "../protocol/commands";
import type { CameraEvent } from "../protocol/events";
import type { CameraState } from "../protocol/state";

/** What a link tells its client. It describes the camera before it counts as connected. */
export interface LinkObserver {
  described(state: CameraState, capabilities: Capabilities): void;
  changed(change: Partial<CameraState>): void;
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
  close(): void;
}
