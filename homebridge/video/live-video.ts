import { isDeepStrictEqual } from "node:util";
import type { Unsubscribe } from "../../core/camera";
import type { VideoRequest, VideoSubscription } from "../../core/media/encoder-pool";
import type { MediaHub } from "../../core/media/media-hub";
import type { AccessUnit } from "../../core/h264/access-unit";
import type { WarmMode } from "../config";
import { USUAL_QUALITY } from "./quality";

const WARM_MS = 60_000;

export interface Viewing {
  requestKeyframe(): void;
  /** The old quality keeps playing until the new one has a keyframe. */
  reconfigure(quality: VideoRequest): void;
  close(): void;
}

/** Hands out live video, and while nobody watches keeps an encoder ready for the viewer that it expects. */
export class LiveVideo {
  #expected = USUAL_QUALITY;
  #viewers = 0;
  #isOn = true;
  #standby: Unsubscribe | undefined;
  #homeIsOpen: NodeJS.Timeout | undefined;

  constructor(
    private readonly media: MediaHub,
    private readonly warmMode: WarmMode,
  ) {
    this.#followDemand();
  }

  /** Home shows the camera's tile, so a tap may follow. */
  expectViewer(): void {
    if (this.warmMode !== "auto" || !this.#isOn) return;
    clearTimeout(this.#homeIsOpen);
    this.#homeIsOpen = setTimeout(() => {
      this.#homeIsOpen = undefined;
      this.#followDemand();
    }, WARM_MS);
    this.#followDemand();
  }

  /** A viewer is setting up, and will name its quality two round trips from now. */
  reserve(): Unsubscribe {
    return this.#viewers === 0 ? this.media.prepareVideo(this.#expected) : () => undefined;
  }

  view(quality: VideoRequest, send: (unit: AccessUnit) => void): Viewing {
    let playing = this.media.video(quality, (unit) => {
      clearImmediate(sendingHeld);
      send(unit);
    });
    let coming: VideoSubscription | undefined;
    const { heldKeyframe } = playing;
    let requested = quality;
    // HAP's answer to the request takes one more turn of the event loop, and should reach the viewer first.
    let sendingHeld = setImmediate(() => {
      sendingHeld = setImmediate(() => heldKeyframe && send({ ...heldKeyframe, time: performance.now() }));
    });
    this.#expected = quality;
    this.#viewers++;
    this.#followDemand();

    return {
      requestKeyframe: () => playing.requestKeyframe(),
      reconfigure: (nextQuality) => {
        if (isDeepStrictEqual(nextQuality, requested)) return;
        requested = nextQuality;
        const next = this.media.video(nextQuality, (unit) => {
          if (playing !== next) playing.close();
          playing = next;
          send(unit);
        });
        if (coming !== playing) coming?.close();
        coming = next;
      },
      close: () => {
        clearImmediate(sendingHeld);
        this.#viewers--;
        this.#followDemand(); // First, so that the standby inherits a running encoder.
        playing.close();
        coming?.close();
      },
    };
  }

  /** False while the camera is switched off in Home. */
  setOn(isOn: boolean): void {
    this.#isOn = isOn;
    if (!isOn) {
      clearTimeout(this.#homeIsOpen);
      this.#homeIsOpen = undefined;
    }
    this.#followDemand();
  }

  close(): void {
    this.setOn(false);
  }

  #followDemand(): void {
    if (this.#isOn && this.#viewers === 0 && (this.warmMode === "always" || this.#homeIsOpen)) {
      this.#standby ??= this.media.prepareVideo(this.#expected, { encode: true });
    } else {
      this.#standby?.();
      this.#standby = undefined;
    }
  }
}
