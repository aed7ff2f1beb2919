import type { Change } from "../../core/protocol/change";
import { DEFAULT_PICTURE_SETTINGS, isPictureControl } from "../../core/protocol/controls";
import type { PictureSettings } from "../../core/protocol/controls";
import { Listeners } from "../../core/util/listeners";

/** The picture settings, which all sources share. It holds every variable, also those that no source obeys. */
export class ImageSettings {
  readonly changes = new Listeners<[]>();
  #settings: Readonly<PictureSettings> = DEFAULT_PICTURE_SETTINGS;

  get settings(): Readonly<PictureSettings> {
    return this.#settings;
  }

  /** Takes what concerns the picture from a checked change. */
  apply(change: Change): void {
    const own = Object.entries(change).filter(([name]) => isPictureControl(name));
    this.#settings = { ...this.#settings, ...Object.fromEntries(own) };
    this.changes.call();
  }
}
