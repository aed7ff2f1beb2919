import type { GreySample } from "../media/grey-stream";
import type { MotionDetector, Movement } from "./motion-detector";

/** A first movement waits for a second, unless pictures are so far apart that this would make it late. */
const MAX_WAIT_MS = 450;

/** Shows a detector the samples that can be compared, and reports movement once it is confirmed. */
export class MotionSampler {
  #previous: (GreySample & { hasMoved: boolean }) | undefined;

  constructor(readonly detector: MotionDetector) {}

  /**
   * @param disturbedAt when we last changed the picture ourselves
   * @param isMoving whether motion is on, so that one sample is enough
   */
  judge(sample: GreySample, disturbedAt: number, isMoving: boolean): Movement | undefined {
    const { grey, size, time } = sample;
    if (time < disturbedAt) return undefined;
    const last = this.#previous;
    const isSameSize = last?.size.width === size.width && last.size.height === size.height;
    const previous = isSameSize && last.time >= disturbedAt ? last : undefined;
    if (!previous) this.detector.forget();
    const movement = this.detector.look(grey, time);
    this.#previous = { ...sample, hasMoved: movement !== undefined };
    return previous && (previous.hasMoved || time - previous.time > MAX_WAIT_MS || isMoving)
      ? movement
      : undefined;
  }
}
