import type { Description, Feature, Offer } from "../../core/device/feature";
import { fullRanges } from "../../core/protocol/capabilities";
import type { Change } from "../../core/protocol/change";
import { CONTROL_NAMES, DEFAULT_PICTURE_SETTINGS, isPictureControl } from "../../core/protocol/controls";
import type { PictureSettings } from "../../core/protocol/controls";
import { Listeners } from "../../core/util/listeners";

/** The picture settings, which all local sources share. It holds every one, also those that no source obeys. */
export class ImageSettings implements Feature {
  readonly changes = new Listeners<[]>();
  settings: Readonly<PictureSettings> = DEFAULT_PICTURE_SETTINGS;

  describe({ request, controls }: Description): Offer | undefined {
    if (!request.anyPictureControl) return undefined;
    return {
      controls: fullRanges(CONTROL_NAMES.filter((name) => isPictureControl(name) && !controls[name])),
    };
  }

  /** Takes what concerns the picture from a checked change. */
  apply(change: Change): void {
    const own = Object.entries(change).filter(([name]) => isPictureControl(name));
    this.settings = { ...this.settings, ...Object.fromEntries(own) };
    this.changes.call();
  }
}
