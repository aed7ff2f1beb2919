import type { Frame, Unsubscribe } from "../../camera";
import type { CommandHandlers } from "../../device/feature";
import type { CameraError } from "../../errors";
import type { FirmwareControlName } from "../../protocol/controls";
import type { Status, StreamSink } from "../link";
import type { BoardHttp } from "./board-http";
import type { Sensor } from "./sensors";

/** What `BoardLink` provides to a firmware's dialect. */
export interface BoardHost {
  http: BoardHttp;
  /** The board has put its lamp back to the default, without `/status` showing it. */
  lampWasReset(): void;
  lost(error: CameraError): void;
}

/** How one firmware differs from the others. `BoardLink` does what they share. */
export interface Board {
  dialect: string;
  firmware: string;
  sensor: Sensor;
  /** All but `reboot`, which `canReboot` adds. */
  commands: CommandHandlers;
  canReboot: boolean;
  /** Its lamp shines only while it sends pictures. */
  lightsOnlyWhileSending?: boolean;
  /** With `autolamp`, a stream overwrites its `lamp`, and leaves it at 0. */
  streamTakesLamp?: boolean;
  /** The time between frames, where `frame_rate` cannot express it. */
  periodMs?(status: Status): number;
  /** Restates its `/status` in the variables of the table of controls. */
  normalise?(status: Status): Status;
  /** Writes a control that is not a `/control` variable of the same name. */
  write?(name: FirmwareControlName, wire: number): Promise<void> | undefined;
  /** One picture, which may be stale. Without it, snapshots come from a short stream. */
  still?(): Promise<Frame>;
  stream(sink: StreamSink): Unsubscribe;
  close?(): void;
}
