import type { Unsubscribe } from "../camera";
import type { AccessUnit } from "../h264/access-unit";
import type { Quality } from "../ffmpeg/h264-encoder";
import { SharedEncoder } from "./shared-encoder";
import type { EncoderContext } from "./shared-encoder";

export interface VideoSubscription {
  /** The newest keyframe, to show until live video begins. Later pictures do not follow on from it. */
  readonly heldKeyframe: AccessUnit | undefined;
  requestKeyframe(): void;
  close(): void;
}

/** One camera's live H.264: an encoder for each quality in use, which runs while it has a subscriber. */
export class EncoderPool {
  readonly #encoders = new Map<string, { encoder: SharedEncoder; holders: Set<Unsubscribe> }>();

  constructor(private readonly context: EncoderContext) {}

  /** Starts the camera and ffmpeg for a subscriber that is about to come. Nothing is encoded until it has. */
  reserve(quality: Quality): Unsubscribe {
    return this.#hold(quality).release;
  }

  /** `listener` gets a fresh keyframe first, then every access unit. */
  subscribe(quality: Quality, listener: (unit: AccessUnit) => void): VideoSubscription {
    const { encoder, release } = this.#hold(quality);
    let begun = false;
    const remove = encoder.listen((unit) => {
      begun ||= unit.keyframe;
      if (begun) listener(unit);
    });
    return {
      heldKeyframe: encoder.keyframe,
      requestKeyframe: () => encoder.requestKeyframe(),
      close: () => {
        remove();
        release();
      },
    };
  }

  #hold(quality: Quality): { encoder: SharedEncoder; release: Unsubscribe } {
    const key = [quality.width, quality.height, quality.fps, quality.kbps, quality.landscape].join();
    const { encoder, holders } = this.#encoders.get(key) ?? {
      encoder: new SharedEncoder(this.context, quality),
      holders: new Set<Unsubscribe>(),
    };
    this.#encoders.set(key, { encoder, holders });
    const release = (): void => {
      if (!holders.delete(release) || holders.size > 0) return;
      this.#encoders.delete(key);
      void encoder.close();
    };
    holders.add(release);
    return { encoder, release };
  }
}
