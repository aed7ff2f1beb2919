import { Readable } from "node:stream";
import type { RecordingPacket } from "homebridge";
import { sameFormat } from "../../core/h264/access-unit";
import type { AccessUnit } from "../../core/h264/access-unit";
import { FragmentMuxer } from "../../core/mp4/fragments";

/** Hubs sometimes never close a recording. This also bounds what waits for a slow one. */
const MAX_DURATION_MS = 180_000;
/** For a recording that a hub opens when the motion is already over. */
const WITHOUT_MOTION_MS = 15_000;
/** A hub has given up long before this. */
const SILENCE_MS = 10_000;

/** One recording for a hub: the MP4's header, and then a fragment for each keyframe group. */
export class Recording {
  readonly #packets = new Readable({ objectMode: true, read: () => undefined });
  readonly #silence = setTimeout(() => this.finish(), SILENCE_MS);
  readonly #openedAt = performance.now();
  readonly #shortestMs: number;
  #muxer: FragmentMuxer | undefined;
  #group: AccessUnit[] = [];
  #isOver = false;

  constructor(private readonly hasMotion: () => boolean) {
    this.#shortestMs = hasMotion() ? 0 : WITHOUT_MOTION_MS;
  }

  /** Ends without an `isLast` packet only if no usable video came. */
  get packets(): AsyncIterable<RecordingPacket> {
    return this.#packets;
  }

  add(unit: AccessUnit): void {
    if (this.#isOver) return;
    this.#silence.refresh();
    const [keyframe] = this.#group;
    if (keyframe && unit.keyframe) {
      const age = unit.time - this.#openedAt;
      const isDone = age > MAX_DURATION_MS || (age > this.#shortestMs && !this.hasMotion());
      // One header describes one format.
      if (isDone || !sameFormat(keyframe, unit)) return this.finish(unit.time);
      this.#sendGroup(unit.time, false);
    }
    if (keyframe || unit.keyframe) this.#group.push(unit);
  }

  finish(time = (this.#group.at(-1)?.time ?? 0) + 1): void {
    if (this.#isOver) return;
    this.#isOver = true;
    clearTimeout(this.#silence);
    try {
      this.#sendGroup(time, true);
    } catch {
      // A timer calls this too, so it must not throw. The missing last packet tells the reader of the failure.
    }
    this.#packets.push(null);
  }

  #sendGroup(endTime: number, isLast: boolean): void {
    const group = this.#group.splice(0);
    if (!group[0]) return;
    if (!this.#muxer) {
      this.#muxer = new FragmentMuxer(group[0]);
      this.#packets.push({ data: this.#muxer.initSegment, isLast: false });
    }
    this.#packets.push({ data: this.#muxer.fragment(group, endTime), isLast });
  }
}
