import type { Feature, Offer } from "../../core/device/feature";
import type { CameraError } from "../../core/errors";
import type { Log } from "../../core/log";
import type { Change } from "../../core/protocol/change";
import { Listeners } from "../../core/util/listeners";
import { CaptureSupervisor } from "../sources/capture-supervisor";
import type { Source } from "../sources/source";
import type { ImageSettings } from "./image-settings";

/** A source that this machine captures: its pictures, its health, and the picture controls that it obeys. */
export class LocalCamera implements Feature {
  readonly changes = new Listeners<[]>();
  readonly #supervisor: CaptureSupervisor;
  #problem: string | undefined;

  constructor(
    private readonly source: Source,
    private readonly image: ImageSettings,
    log: Log,
  ) {
    this.#supervisor = new CaptureSupervisor(source, image.settings, (error: CameraError | undefined) => {
      if (!error) log.info("The camera works again.");
      else if (error.message !== this.#problem) log.warn(error.message);
      this.#problem = error?.message;
      this.changes.call();
    });
    image.changes.add(() => this.#supervisor.apply(image.settings));
    source.changes?.add(() => this.changes.call());
  }

  describe(): Offer {
    const { model, controls } = this.source;
    const obeyed = Object.entries(this.image.settings).filter(([name]) => name in controls);
    const state = { online: this.#problem === undefined, ...Object.fromEntries(obeyed) };
    return { model, controls, state, problem: this.#problem, mediaSource: this.#supervisor };
  }

  apply(change: Change): void {
    this.image.apply(change);
  }

  async close(): Promise<void> {
    await Promise.all([this.#supervisor.close(), this.source.close?.()]);
  }
}
