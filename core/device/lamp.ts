import type { Frame, SnapshotOptions } from "../camera";
import { fullRanges } from "../protocol/capabilities";
import type { Change } from "../protocol/change";
import { CONTROLS } from "../protocol/controls";
import type { CameraState } from "../protocol/state";
import { Listeners } from "../util/listeners";
import type { Feature } from "./feature";

/** A dimmable lamp. A flash overrides its level for a moment, and never shows in the state. */
export class Lamp implements Feature {
  readonly changes = new Listeners<[]>();
  readonly controls = fullRanges(["lamp", "autolamp", "flashlamp"]);
  /** Counts the levels that it has been given, so that a caller can tell whether it was the last to speak. */
  revision = 0;
  #wanted = 0;
  #level = 0;
  #autolamp: boolean = CONTROLS.autolamp.default;
  #flashlamp: number = CONTROLS.flashlamp.default;
  #flashes = 0;
  #closed = false;

  constructor(private readonly drive: (percent: number) => Promise<void>) {}

  get state(): Partial<CameraState> {
    return { lamp: Math.round(this.#level), autolamp: this.#autolamp, flashlamp: this.#flashlamp };
  }

  /** How bright it is at this instant, in percent. */
  get light(): number {
    if (this.#closed) return 0;
    return this.#flashes > 0 ? this.#flashlamp : this.#wanted;
  }

  async apply({ lamp, autolamp = this.#autolamp, flashlamp = this.#flashlamp }: Change): Promise<void> {
    this.#autolamp = autolamp;
    this.#flashlamp = flashlamp;
    try {
      if (lamp !== undefined) await this.#dim(lamp);
    } finally {
      this.changes.call();
    }
  }

  async aroundSnapshot(
    { flash = this.#autolamp }: SnapshotOptions,
    take: () => Promise<Frame>,
  ): Promise<Frame> {
    if (!flash) return take();
    this.#flashes++;
    try {
      await this.drive(this.light);
      return await take();
    } finally {
      this.#flashes--;
      await this.drive(this.light);
    }
  }

  /** Goes dark, and stays so. */
  close(): Promise<void> {
    this.#closed = true;
    return this.drive(0);
  }

  async #dim(level: number): Promise<void> {
    const revision = ++this.revision;
    this.#wanted = level;
    try {
      await this.drive(this.light);
      this.#level = level;
    } catch (error) {
      if (revision === this.revision) this.#wanted = this.#level;
      throw error;
    }
  }
}
