import type { Frame, Unsubscribe } from "../../core/camera";
import type { Device } from "../../core/device/device";
import { messageOf } from "../../core/errors";
import { shrinkToFit, turn } from "../../core/ffmpeg/filters";
import { offlinePicture } from "../../core/ffmpeg/offline-picture";
import { filterStill } from "../../core/ffmpeg/still";
import type { Log } from "../../core/log";
import { FRESH_MS, isOffline } from "../../core/media/live-input";
import { isControlName } from "../../core/protocol/controls";
import type { Size } from "../../core/protocol/frame-sizes";
import { withDeadline } from "../../core/util/deadline";

/** Home waits about 5 s for a snapshot, and its other requests wait with it. */
const FETCH_DEADLINE_MS = 4000;
/** How old a picture may be to stand in for one that is late. */
const MAX_STALE_MS = 60_000;
/** Below this, sending a JPEG as it is beats starting an ffmpeg to shrink it. */
const LARGE_BYTES = 512 * 1024;

/** Home's snapshots: a recent picture of the camera, or the offline picture while it has none. */
export class SnapshotCache {
  #fetching: Promise<Frame> | undefined;
  #converted: { key: string; at: number; result: Promise<Frame> } | undefined;
  readonly close: Unsubscribe;

  constructor(
    private readonly camera: Device,
    private readonly log: Log,
  ) {
    this.close = camera.on("state", (_state, changed) => {
      if (Object.keys(changed).some(isControlName)) this.#converted = undefined;
    });
  }

  async snapshot(size: Size): Promise<Buffer> {
    const frame = await this.#current();
    return (await (frame ? this.#forDisplay(frame, size) : offlinePicture(this.camera.media.ffmpeg))).data;
  }

  async #current(): Promise<Frame | undefined> {
    const { latest } = this.camera.media;
    if (isOffline(this.camera.state)) {
      this.#fetch().catch(() => undefined); // An idle server learns only by trying that its sensor is back.
      return undefined;
    }
    try {
      return latest.fresh ?? (await withDeadline(this.#fetch(), FETCH_DEADLINE_MS, "The camera is slow."));
    } catch (error) {
      this.log.debug(`No new snapshot. ${messageOf(error)}`);
      return isOffline(this.camera.state) ? undefined : latest.within(MAX_STALE_MS);
    }
  }

  #fetch(): Promise<Frame> {
    return (this.#fetching ??= this.camera
      .snapshot({ flash: false })
      .finally(() => (this.#fetching = undefined)));
  }

  async #forDisplay(frame: Frame, size: Size): Promise<Frame> {
    const { state, media } = this.camera;
    if (!state.rotate && frame.data.length <= LARGE_BYTES) return frame;
    const filters = [...turn(state.rotate), shrinkToFit(size)];
    const [key, at] = [filters.join(), performance.now()];
    if (this.#converted?.key !== key || at - this.#converted.at >= FRESH_MS) {
      this.#converted = { key, at, result: filterStill(media.ffmpeg, frame.data, "jpeg", filters) };
    }
    return this.#converted.result.catch((error: unknown) => {
      this.log.warn(`Could not turn or shrink a snapshot. ${messageOf(error)}`);
      return frame;
    });
  }
}
