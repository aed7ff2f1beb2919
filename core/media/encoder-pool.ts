import type { Unsubscribe } from "../camera";
import type { AccessUnit } from "../h264/access-unit";
import { Demand } from "../util/demand";
import { SharedEncoder } from "./shared-encoder";
import type { EncoderContext, VideoRequest } from "./shared-encoder";

export type { VideoRequest };

export interface VideoSubscription {
  /** The newest keyframe, to show until live video begins. Later pictures do not follow on from it. */
  readonly heldKeyframe: AccessUnit | undefined;
  requestKeyframe(): void;
  close(): void;
}

/** An encoder for each kind of video in use, which runs while it has a subscriber. */
export class EncoderPool {
  readonly #encoders = new Map<string, { encoder: SharedEncoder; demand: Demand }>();

  constructor(private readonly context: EncoderContext) {}

  prepare(request: VideoRequest, encode: boolean): Unsubscribe {
    const { encoder, demand } = this.#encoderFor(request);
    const releases = [...(encode ? [encoder.encoding.hold()] : []), demand.hold()];
    return () => releases.forEach((release) => release());
  }

  subscribe(request: VideoRequest, listener: (unit: AccessUnit) => void): VideoSubscription {
    const { encoder } = this.#encoderFor(request);
    let begun = false;
    const remove = encoder.units.add((unit) => {
      begun ||= unit.keyframe;
      if (begun) listener(unit);
    });
    encoder.requestKeyframe();
    const release = this.prepare(request, true);
    return {
      heldKeyframe: encoder.keyframe,
      requestKeyframe: () => encoder.requestKeyframe(),
      close: () => {
        remove();
        release();
      },
    };
  }

  async close(): Promise<void> {
    await Promise.all([...this.#encoders.values()].map(({ encoder }) => encoder.close()));
  }

  #encoderFor(request: VideoRequest): { encoder: SharedEncoder; demand: Demand } {
    const { purpose, width, height, fps, kbps, landscape, followsRealRate } = request;
    const key = [purpose, width, height, fps, kbps, landscape, followsRealRate].join();
    const entry = this.#encoders.get(key) ?? {
      encoder: new SharedEncoder(this.context, request),
      demand: new Demand((isActive): void => {
        if (isActive) return;
        this.#encoders.delete(key);
        void entry.encoder.close();
      }),
    };
    this.#encoders.set(key, entry);
    return entry;
  }
}
