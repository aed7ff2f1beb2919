import type { Camera } from "../../core/camera";
import { ExtendedCamera } from "../../core/device/extended-camera";
import type { CameraEvent } from "../../core/protocol/events";
import type { Recorder } from "./recorder";

/** A camera with a recorder. A source that is itself a server has clips of its own, which are not announced here. */
export class RecordingCamera extends ExtendedCamera {
  constructor(inner: Camera, recorder: Recorder) {
    super(inner, [recorder]);
    recorder.reports.add((event) => super.announce(event));
  }

  protected override announce(event: CameraEvent): void {
    if (event.type !== "recording") super.announce(event);
  }
}
