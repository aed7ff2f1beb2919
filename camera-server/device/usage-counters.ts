import type { Camera, Frame, SnapshotOptions } from "../../core/camera";
import { ExtendedCamera } from "../../core/device/extended-camera";

/** A camera that counts what it has served, by whichever route. */
export class CountedCamera extends ExtendedCamera {
  pictures = 0;
  endedStreams = 0;

  constructor(inner: Camera) {
    super(inner, [], { countViewers: true });
    let before = 0;
    this.on("state", ({ viewers = 0 }) => {
      this.endedStreams += Math.max(0, before - viewers);
      before = viewers;
    });
  }

  override async snapshot(options?: SnapshotOptions): Promise<Frame> {
    const frame = await super.snapshot(options);
    this.pictures++;
    return frame;
  }
}
