import { open } from "node:fs/promises";
import type { FileHandle } from "node:fs/promises";
import { UnavailableError } from "../../core/errors";
import type { CameraError } from "../../core/errors";
import type { AccessUnit } from "../../core/h264/access-unit";
import { FragmentMuxer } from "../../core/mp4/fragments";
import type { Clip, Trigger } from "../../core/protocol/clips";
import { TaskQueue } from "../../core/util/task-queue";
import { diskFailure } from "./disk";
import type { ClipStore } from "./clip-store";

/** Pictures wait in memory for about this long, so it is what a crash can cost. */
const FRAGMENT_MS = 500;
const MAX_LAST_PICTURE_MS = 1000;
const MAX_UNWRITTEN_BYTES = 16e6;

export interface ClipPlan {
  store: ClipStore;
  /** Resolves when this many more bytes fit on the disk. */
  makeRoom(bytes: number): Promise<void>;
  keyframe: AccessUnit;
  trigger: Trigger;
  /** The end of the clip before, which keeps clips and their events in order. */
  after: Promise<unknown>;
  /** The file exists. The clip is not finished until the promise that this gives has settled. */
  opened(clip: Clip): Promise<void>;
  /** Nothing more will be written. Called at most once. */
  failed(error: CameraError): void;
}

export interface Outcome {
  clip?: Clip;
  error?: CameraError;
}

/** Writes one clip, fragment by fragment, without ever making its caller wait. */
export class ClipWriter {
  #muxer: FragmentMuxer | undefined;
  #waiting: AccessUnit[];
  #unwritten = 0;
  readonly #writes = new TaskQueue();
  #handle: FileHandle | undefined;
  #begun: Clip | undefined;
  #announced: Promise<void> | undefined;
  #error: CameraError | undefined;

  constructor(readonly plan: ClipPlan) {
    this.#waiting = [plan.keyframe];
    this.#enqueue(async () => {
      await plan.after;
      await plan.makeRoom(0);
      this.#begun = await plan.store.begin(plan.keyframe.time, plan.trigger, async ({ part }) => {
        this.#handle = await open(part, "ax");
      });
      this.#announced = plan.opened(this.#begun);
    });
  }

  add(unit: AccessUnit): void {
    if (unit.time - (this.#waiting[0] ?? unit).time >= FRAGMENT_MS) this.#flush(unit.time);
    this.#waiting.push(unit);
  }

  /** Ends the clip now, or at the time of the `next` one. After a failure, it saves what reached the disk. Never rejects. */
  async finish(next?: number): Promise<Outcome> {
    const now = performance.now();
    this.#flush(next ?? Math.min(now, (this.#waiting.at(-1)?.time ?? now) + MAX_LAST_PICTURE_MS));
    await this.#writes.drain();
    await Promise.allSettled([this.#handle?.close(), this.#announced]);
    try {
      return { clip: this.#begun && (await this.plan.store.finish(this.#begun)), error: this.#error };
    } catch (error) {
      return { error: this.#error ?? diskFailure(error) };
    }
  }

  #flush(endTime: number): void {
    const units = this.#waiting;
    this.#waiting = [];
    const bytes = units.flatMap(({ nals }) => nals).reduce((sum, nal) => sum + nal.length, 0);
    this.#unwritten += bytes;
    if (this.#unwritten > MAX_UNWRITTEN_BYTES)
      this.#fail(
        new UnavailableError("The disk cannot keep up. Choose a smaller picture, or a faster disk."),
      );
    this.#enqueue(async () => {
      await this.plan.makeRoom(bytes);
      if (!this.#muxer) {
        this.#muxer = new FragmentMuxer(this.plan.keyframe);
        await this.#handle?.appendFile(this.#muxer.initSegment);
      }
      await this.#handle?.appendFile(this.#muxer.fragment(units, endTime));
      this.#unwritten -= bytes;
    });
  }

  #enqueue(write: () => Promise<void>): void {
    void this.#writes.run(async () => {
      if (!this.#error) await write().catch((error: unknown) => this.#fail(diskFailure(error)));
    });
  }

  #fail(error: CameraError): void {
    if (this.#error) return;
    this.#error = error;
    // Not in the midst of `add` or `finish`, to which the owner's answer would return.
    queueMicrotask(() => this.plan.failed(error));
  }
}
