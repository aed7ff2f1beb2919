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
const ANSWER_DEADLINE_MS = 4500;
const FETCH_DEADLINE_MS = 3500;
/** How old a picture may be to stand in for one that is late. */
const MAX_STALE_MS = 60_000;
/** Below both, sending a JPEG as it is beats starting an ffmpeg to shrink it. */
const LARGE_BYTES = 512 * 1024;
const LARGE_FACTOR = 2;
/** Phones, watches and TVs each ask for their own size. */
const MAX_SIZES = 4;

/** Home's snapshots: a recent picture of the camera, or the offline picture while it has none. */
export class SnapshotCache {
  #fetching: Promise<Frame> | undefined;
  readonly #converted = new Map<string, { from: Frame; at: number; result: Promise<Frame> }>();
  readonly close: Unsubscribe;

  constructor(
    private readonly camera: Device,
    private readonly log: Log,
  ) {
    this.close = camera.on("state", (_state, changed) => {
      if (Object.keys(changed).some(isControlName)) this.#converted.clear();
    });
  }

  async snapshot(size: Size): Promise<Buffer> {
    const deadline = performance.now() + ANSWER_DEADLINE_MS;
    const frame = await this.#current();
    if (!frame) return (await offlinePicture(this.camera.media.ffmpeg)).data;
    try {
      return (
        await withDeadline(this.#forDisplay(frame, size), deadline - performance.now(), "ffmpeg is slow.")
      ).data;
    } catch (error) {
      this.log.warn(`Could not turn or shrink a snapshot. ${messageOf(error)}`);
      return frame.data;
    }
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
    const factor = Math.max(frame.width / size.width, frame.height / size.height);
    if (!state.rotate && factor < LARGE_FACTOR && frame.data.length <= LARGE_BYTES) return frame;
    const filters = [...turn(state.rotate), shrinkToFit(size)];
    const [key, at] = [filters.join(), performance.now()];
    const known = this.#converted.get(key);
    if (known && (known.from === frame || at - known.at < FRESH_MS)) return known.result;
    if (!known && this.#converted.size >= MAX_SIZES) this.#converted.clear();
    const result = filterStill(media.ffmpeg, frame.data, "jpeg", filters);
    this.#converted.set(key, { from: frame, at, result });
    return result;
  }
}
