import type { Camera, Frame, Unsubscribe } from "../../core/camera";
import { messageOf } from "../../core/errors";
import type { Log } from "../../core/log";
import { shrinkToFit, turn } from "../../core/ffmpeg/filters";
import { filterStill } from "../../core/ffmpeg/still";
import { isControlName } from "../../core/protocol/controls";
import { FRAME_SIZES } from "../../core/protocol/frame-sizes";
import type { Size } from "../../core/protocol/frame-sizes";
import type { CameraState } from "../../core/protocol/state";
import { withDeadline } from "../../core/util/deadline";
import { offlineFrame, offlinePicture } from "../../core/ffmpeg/offline-picture";

const FRESH_MS = 2000;
/** Home waits about 5 s for a snapshot, and its other requests wait with it. */
const FETCH_DEADLINE_MS = 4000;
/** How old a picture may be to stand in for one that is late. */
const STAND_IN_MS = 60_000;
/** Below this, sending a JPEG as it is beats starting an ffmpeg to shrink it. */
const LARGE_BYTES = 512 * 1024;

/** What Home is shown of a camera, still or live: its pictures, or the offline picture while it has none. */
export class SnapshotCache {
  #latest: { frame: Frame; at: number; outdated: boolean } | undefined;
  #fetching: Promise<Frame> | undefined;
  #converted: { key: string; at: number; result: Promise<Frame> } | undefined;
  readonly close: Unsubscribe;

  constructor(
    private readonly camera: Camera,
    private readonly ffmpeg: string,
    private readonly log: Log,
  ) {
    this.close = camera.on("state", (_state, changed) => {
      if (!Object.keys(changed).some(isControlName)) return;
      if (this.#latest) this.#latest.outdated = true;
      this.#converted = undefined;
    });
  }

  get state(): Readonly<CameraState> {
    return this.camera.state;
  }

  /** Like `Camera.watch`, but an outage delivers the offline picture, once. */
  watch(listener: (frame: Frame) => void): Unsubscribe {
    let watching = true;
    const showOutage = async (): Promise<void> => {
      if (!this.#isOffline()) return;
      const size = this.#latest?.frame ?? FRAME_SIZES[this.state.framesize ?? "VGA"];
      try {
        const frame = await offlineFrame(this.ffmpeg, size, this.state.rotate);
        if (watching && this.#isOffline()) listener(frame);
      } catch (error) {
        this.log.debug(`No offline picture. ${messageOf(error)}`);
      }
    };
    const unwatch = this.camera.watch((frame) => listener(this.#keep(frame)));
    const unlisten = this.camera.on("state", (_state, changed) => {
      if (changed.problem) void showOutage();
    });
    const fresh = this.#fresh();
    if (fresh && !this.#isOffline()) listener(fresh);
    void showOutage();
    return () => {
      watching = false;
      unwatch();
      unlisten();
    };
  }

  async snapshot(size: Size): Promise<Buffer> {
    const frame = await this.#current();
    return (await (frame ? this.#forDisplay(frame, size) : offlinePicture(this.ffmpeg))).data;
  }

  /** Not so during the first attempt to connect, which is worth waiting for. */
  #isOffline(): boolean {
    return !this.state.online && this.state.problem !== null;
  }

  #keep(frame: Frame): Frame {
    this.#latest = { frame, at: performance.now(), outdated: false };
    return frame;
  }

  #fresh(): Frame | undefined {
    const latest = this.#latest;
    return latest && !latest.outdated && performance.now() - latest.at < FRESH_MS ? latest.frame : undefined;
  }

  async #current(): Promise<Frame | undefined> {
    if (this.#isOffline()) {
      this.#fetch().catch(() => undefined); // An idle server learns only by trying that its sensor is back.
      return undefined;
    }
    try {
      return this.#fresh() ?? (await withDeadline(this.#fetch(), FETCH_DEADLINE_MS, "The camera is slow."));
    } catch (error) {
      this.log.debug(`No new snapshot. ${messageOf(error)}`);
      const latest = this.#isOffline() ? undefined : this.#latest;
      return latest && performance.now() - latest.at < STAND_IN_MS ? latest.frame : undefined;
    }
  }

  #fetch(): Promise<Frame> {
    return (this.#fetching ??= this.camera
      .snapshot({ flash: false })
      .then((frame) => this.#keep(frame))
      .finally(() => (this.#fetching = undefined)));
  }

  async #forDisplay(frame: Frame, size: Size): Promise<Frame> {
    const { rotate } = this.state;
    if (!rotate && frame.data.length <= LARGE_BYTES) return frame;
    const filters = [...turn(rotate), shrinkToFit(size)];
    const [key, at] = [filters.join(), performance.now()];
    if (this.#converted?.key !== key || at - this.#converted.at >= FRESH_MS) {
      this.#converted = { key, at, result: filterStill(this.ffmpeg, frame.data, "jpeg", filters) };
    }
    return this.#converted.result.catch((error: unknown) => {
      this.log.warn(`Could not turn or shrink a snapshot. ${messageOf(error)}`);
      return frame;
    });
  }
}
