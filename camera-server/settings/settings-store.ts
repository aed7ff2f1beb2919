import type { Device } from "../../core/device/device";
import type { Description, Feature, Offer } from "../../core/device/feature";
import { messageOf } from "../../core/errors";
import type { Log } from "../../core/log";
import type { Change } from "../../core/protocol/change";
import type { PictureSettings } from "../../core/protocol/controls";
import type { Preferences } from "./preferences";
import { KEPT_CONTROLS } from "./settings-file";
import type { SettingsFile } from "./settings-file";

export interface SettingsStoreOptions {
  device: Device;
  /** `settings.json`. */
  file: SettingsFile;
  /** `httpd.json` and `cam.json`. */
  preferences: Preferences;
  /** `conn.json`. */
  network: { save(): Promise<void>; remove(): Promise<void> };
  image: { readonly settings: PictureSettings };
  log: Log;
}

/**
 * The one feature that saves controls. The name and the kept controls are saved before they take effect, so that
 * a change can be refused on a full disk. The picture and the lamp wait for `save_prefs`, as on a board.
 */
export class SettingsStore implements Feature {
  readonly #unrestored: Set<keyof Change>;

  constructor(private readonly options: SettingsStoreOptions) {
    this.#unrestored = new Set(KEPT_CONTROLS.filter((name) => name in options.file.values));
    options.device.on("capabilities", () => void this.restore());
  }

  describe({ commands: { save_prefs: saveOnCamera } }: Description): Offer {
    const { device, preferences, network, image } = this.options;
    const saveCamera = async (): Promise<void> => {
      // A camera on the network keeps its own settings.
      await preferences.save({
        ...image.settings,
        ...(saveOnCamera ? { name: device.state.name } : device.state),
      });
      await saveOnCamera?.({ command: "save_prefs" }, {});
    };
    return {
      commands: {
        save_prefs: ({ prefs }) => (prefs === "conn" ? network.save() : saveCamera()),
        remove_prefs: ({ prefs }) => (prefs === "conn" ? network : preferences).remove(),
      },
    };
  }

  async persist(change: Change, { request }: Description): Promise<void> {
    if (request.origin === this) return;
    const { file, preferences } = this.options;
    const names = KEPT_CONTROLS.filter((name) => name in change);
    const saveFrom = async (values: Change): Promise<void> => {
      if (names.length > 0) await file.save(Object.fromEntries(names.map((name) => [name, values[name]])));
    };
    const before = file.values;
    await saveFrom(change);
    try {
      if (change.name !== undefined) await preferences.save({ name: change.name });
    } catch (error) {
      await saveFrom(before);
      throw error;
    }
  }

  /** Applies the stored values. A control may appear late, as `follow` does when a board with servos answers. */
  async restore(): Promise<void> {
    const { device, file, log } = this.options;
    const due = [...this.#unrestored].filter((name) => device.ownerOf(name));
    for (const name of due) this.#unrestored.delete(name);
    if (due.length === 0) return;
    await device
      .set(Object.fromEntries(due.map((name) => [name, file.values[name]])), { origin: this })
      .catch((error: unknown) => log.warn(messageOf(error)));
  }
}
