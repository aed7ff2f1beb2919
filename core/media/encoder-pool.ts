import type { AccessUnit } from "./h264";
import type { Quality } from "./h264-encoder";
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
  readonly #encoders = new Map<string, SharedEncoder>();

  constructor(private readonly context: EncoderContext) {}

  /** `listener` gets a fresh keyframe first, then every access unit. */
  subscribe(quality: Quality, listener: (unit: AccessUnit) => void): VideoSubscription {
    const key = [quality.width, quality.height, quality.fps, quality.kbps, quality.landscape].join();
    const encoder = this.#encoders.get(key) ?? new SharedEncoder(this.context, quality);
    this.#encoders.set(key, encoder);
    encoder.requestKeyframe();
    let begun = false;
    const remove = encoder.units.add((unit) => {
      begun ||= unit.keyframe;
      if (begun) listener(unit);
    });
    return {
      heldKeyframe: encoder.keyframe,
      requestKeyframe: () => encoder.requestKeyframe(),
      close: () => {
        remove();
        if (encoder.units.size > 0 || this.#encoders.get(key) !== encoder) return;
        this.#encoders.delete(key);
        void encoder.close();
      },
    };
  }
}
