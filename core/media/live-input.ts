import type { Camera, Frame, Unsubscribe } from "../camera";
import { messageOf } from "../errors";
import { offlineFrame } from "../ffmpeg/offline-picture";
import type { Log } from "../log";
import { FRAME_SIZES } from "../protocol/frame-sizes";
import type { CameraState } from "../protocol/state";

export type FrameInput = (listener: (frame: Frame) => void) => Unsubscribe;

export const FRESH_MS = 2000;

/** Not so during the first attempt to connect, which is worth waiting for. */
export function isOffline({ online, problem }: Readonly<CameraState>): boolean {
  return !online && problem !== null;
}

/** The newest picture that has passed through a hub. */
export class LatestFrame {
  #frame: Frame | undefined;
  #at = 0;
  #isOutdated = false;

  /** The picture, if it still shows how things are. */
  get fresh(): Frame | undefined {
    return this.#isOutdated ? undefined : this.within(FRESH_MS);
  }

  within(maxAgeMs: number): Frame | undefined {
    return performance.now() - this.#at < maxAgeMs ? this.#frame : undefined;
  }

  set(frame: Frame): void {
    [this.#frame, this.#at, this.#isOutdated] = [frame, performance.now(), false];
  }

  /** A control has changed. */
  outdate(): void {
    this.#isOutdated = true;
  }
}

interface LiveContext {
  camera: Pick<Camera, "state" | "on">;
  latest: LatestFrame;
  ffmpeg: string;
  log: Log;
}

/** The frames for live video. They begin with the latest if it is fresh, and an outage shows the offline picture. */
export function withOfflinePicture(
  jpegs: FrameInput,
  { camera, latest, ffmpeg, log }: LiveContext,
): FrameInput {
  return (listener) => {
    const showOutage = async (): Promise<void> => {
      if (!isOffline(camera.state)) return;
      const size = latest.within(Infinity) ?? FRAME_SIZES[camera.state.framesize ?? "VGA"];
      try {
        const frame = await offlineFrame(ffmpeg, size, camera.state.rotate);
        if (releases.length > 0 && isOffline(camera.state)) listener(frame);
      } catch (error) {
        log.debug(`No offline picture. ${messageOf(error)}`);
      }
    };
    const releases = [
      jpegs(listener),
      camera.on("state", (_state, { problem }) => {
        if (problem) void showOutage();
      }),
    ];
    const { fresh } = latest;
    if (fresh && !isOffline(camera.state)) listener(fresh);
    void showOutage();
    return () => releases.splice(0).forEach((release) => release());
  };
}
