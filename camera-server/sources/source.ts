import type { Frame } from "../../core/camera";
import { RefusedError } from "../../core/errors";
import type { CameraError } from "../../core/errors";
import type { Log } from "../../core/log";
import type { ControlRanges } from "../../core/protocol/capabilities";
import type { PictureSettings } from "../../core/protocol/controls";
import type { Listeners } from "../../core/util/listeners";
import type { Pose } from "../outputs/output";
import type { CameraHistory } from "./camera-history";

export interface SourceContext {
  ffmpeg: string;
  log: Log;
  /** For a source that draws what it sees. */
  pose(): Pose;
  /** Records that a real camera was found. Without it, `auto` never shows the simulator. */
  history?: Pick<CameraHistory, "allowsSimulator" | "noteCamera">;
}

export interface CaptureSink {
  /**
   * @param exposedAt the earliest moment, on the `performance.now()` clock, at which this picture can have
   *   been taken. Snapshots rely on it to skip frames that were already on their way.
   */
  frame(frame: Frame, exposedAt: number): void;
  /** The capture has ended by itself. Called at most once, and never after `stop`. */
  failed(error: CameraError): void;
}

export interface Capture {
  /** Resolves when the camera is free again. Never rejects. */
  stop(): Promise<void>;
  /** Why a capture that still runs might have gone silent, if its log tells. */
  explainSilence?(): string | undefined;
}

/** One kind of camera. It only starts captures: restarts, the watchdog and sharing are the `CaptureSupervisor`'s job. */
export interface Source {
  /** As given to `--source`, with its secrets hidden. That of `auto` names the camera that it has found. */
  readonly id: string;
  /** Other texts that choose it. They may hold secrets, so they are never shown. */
  readonly aliases?: readonly string[];
  /** What it is, in words. */
  readonly model: string;
  /** The picture controls that it supports. */
  readonly controls: ControlRanges;
  /** Whether it simulates a lamp and servos when none are wired. */
  readonly simulated?: boolean;
  /** Why the camera is known to be missing. The source keeps searching for it, and `start` searches at once. */
  readonly problem?: CameraError;
  /** Called when `id`, `model`, `controls`, `simulated` or `problem` has changed. Start any capture anew then. */
  readonly changes?: Listeners<[]>;
  /** Settings with equal fingerprints give the same picture, so changing between them needs no restart. */
  fingerprint(settings: PictureSettings): string;
  start(settings: PictureSettings, sink: CaptureSink): Capture;
  /** Ends the search for the camera. Captures are stopped by whoever started them. */
  close?(): Promise<void>;
}

/** The error for a wrong `--source`. */
export function invalidSource(message: string): RefusedError {
  return new RefusedError(message, { parameter: "source" });
}
