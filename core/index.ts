export type {
  Camera,
  CameraEvents,
  CommandOptions,
  Frame,
  FramesOptions,
  SnapshotOptions,
  Unsubscribe,
} from "./camera";
export { CameraClient } from "./client/camera-client";
export type { CameraClientOptions } from "./client/camera-client";
export type { Preset } from "./device/presets";
export {
  BusyError,
  CameraError,
  ForbiddenError,
  RefusedError,
  TimeoutError,
  UnavailableError,
  UnreachableError,
  UnsupportedError,
  WrongPasswordError,
} from "./errors";
export type { ErrorCode } from "./errors";
export type { Capabilities, ControlRange } from "./protocol/capabilities";
export { parseChange } from "./protocol/change";
export type { Change, ChangeInput } from "./protocol/change";
export type { Command } from "./protocol/commands";
export { CONTROLS } from "./protocol/controls";
export type { Control, ControlName } from "./protocol/controls";
export type { Clip } from "./protocol/clips";
export type { CameraEvent, MotionEvent } from "./protocol/events";
export { FRAME_SIZES } from "./protocol/frame-sizes";
export type { FrameSizeName } from "./protocol/frame-sizes";
export type { CameraState } from "./protocol/state";
