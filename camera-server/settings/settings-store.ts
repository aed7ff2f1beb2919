import type { Camera } from "../../core/camera";
import { ExtendedCamera } from "../../core/device/extended-camera";
import { messageOf } from "../../core/errors";
import type { Log } from "../../core/log";
import { parseChange } from "../../core/protocol/change";
import type { Change, ChangeInput } from "../../core/protocol/change";
import type { CameraState } from "../../core/protocol/state";
import { KEPT_CONTROLS } from "./settings-file";
import type { SettingsFile } from "./settings-file";

/** Gives a camera its stored settings, and stores a change before applying it, so that it can be refused. */
export class StoringCamera extends ExtendedCamera {
  #waiting: Change;

  static async open(camera: Camera, file: SettingsFile, log: Log): Promise<StoringCamera> {
    const storing = new StoringCamera(camera, file, log);
    await storing.#restore();
    storing.on("capabilities", () => void storing.#restore());
    return storing;
  }

  private constructor(
    camera: Camera,
    private readonly file: SettingsFile,
    private readonly log: Log,
  ) {
    super(camera, []);
    this.#waiting = { ...file.values };
  }

  override async set(input: ChangeInput): Promise<Readonly<CameraState>> {
    const change = parseChange(input, this.capabilities.controls);
    const names = KEPT_CONTROLS.filter((name) => name in change);
    if (names.length === 0) return super.set(change);
    const before = this.file.values;
    await this.file.save(Object.fromEntries(names.map((name) => [name, change[name]])));
    try {
      return await super.set(change);
    } catch (error) {
      const refused = names.filter((name) => this.state[name as keyof CameraState] !== change[name]);
      await this.file.save(Object.fromEntries(refused.map((name) => [name, before[name]])));
      throw error;
    }
  }

  override async close(): Promise<void> {
    await Promise.all([this.file.close(), super.close()]);
  }

  /** A control may appear late, as `follow` does when a board with servos comes online. */
  async #restore(): Promise<void> {
    const entries = Object.entries(this.#waiting);
    const due = entries.filter(([name]) => name in this.capabilities.controls);
    this.#waiting = Object.fromEntries(entries.filter((entry) => !due.includes(entry)));
    if (due.length > 0)
      await super.set(Object.fromEntries(due)).catch((error: unknown) => this.log.warn(messageOf(error)));
  }
}
