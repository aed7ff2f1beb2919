import type { Capabilities } from "./protocol/capabilities";
import type { ChangeInput } from "./protocol/change";
import type { Command } from "./protocol/commands";
import type { CameraEvent, MotionEvent } from "./protocol/events";
import type { CameraState } from "./protocol/state";

export interface Frame {
  /** One whole JPEG. Every consumer gets this same Buffer, so treat it as read-only. */
  readonly data: Buffer;
  readonly width: number;
  readonly height: number;
  /** When it arrived, in milliseconds since 1970. */
  readonly timestamp: number;
}

export interface SnapshotOptions {
  /** Light the lamp for this picture, or do not. Without it the camera's `autolamp` decides. */
  flash?: boolean;
}

export interface FramesOptions {
  /** Ends the iteration, also while it waits for a frame. */
  signal?: AbortSignal;
}

export interface CommandOptions {
  /** For `pwm`: when this aborts, the output returns to its default, unless it has been written since. */
  heldUntil?: AbortSignal;
}

export interface CameraEvents {
  /** `changed` holds only what differs from the state before. */
  state: [state: Readonly<CameraState>, changed: Partial<CameraState>];
  capabilities: [capabilities: Capabilities];
  event: [event: CameraEvent];
}

export type Unsubscribe = () => void;

/**
 * A camera with its lamp and servos. The server implements this over hardware and `CameraClient` over the
 * network; routes, nodes and HomeKit know nothing else. Whatever fails, fails with a `CameraError`.
 */
export interface Camera {
  readonly state: Readonly<CameraState>;
  readonly capabilities: Capabilities;

  on<Name extends keyof CameraEvents>(
    name: Name,
    listener: (...args: CameraEvents[Name]) => void,
  ): Unsubscribe;

  /**
   * Applies a change, or refuses all of it. If hardware fails halfway, the error's `applied` lists what took
   * effect. Resolves when a snapshot would show the change: servos have arrived.
   */
  set(change: ChangeInput): Promise<Readonly<CameraState>>;

  command(command: Command, options?: CommandOptions): Promise<void>;

  /** A picture taken after this call. */
  snapshot(options?: SnapshotOptions): Promise<Frame>;

  /**
   * Live frames. A slow loop skips to the newest one. An outage is a pause, not an error: the iteration ends
   * only when the loop is left, the signal aborts or the camera is closed.
   */
  frames(options?: FramesOptions): AsyncIterableIterator<Frame>;

  /** Calls `listener` with each live frame until unsubscribed. For consumers that never wait. */
  watch(listener: (frame: Frame) => void): Unsubscribe;

  /** Calls `listener` when motion begins and ends. Detection runs while anyone listens, also after an outage. */
  watchMotion(listener: (event: MotionEvent) => void): Unsubscribe;

  close(): Promise<void>;
}
