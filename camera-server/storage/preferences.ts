import { z } from "zod";
import { UnavailableError, messageOf } from "../../core/errors";
import type { Log } from "../../core/log";
import type { Change } from "../../core/protocol/change";
import { CONTROLS, CONTROL_NAMES, isFirmwareControl, isPictureControl } from "../../core/protocol/controls";
import type { ControlName, ControlValue, FirmwareControlName } from "../../core/protocol/controls";
import { toWire } from "../../core/protocol/firmware";
import { parseValue } from "../../core/protocol/values";
import { numberOf } from "../../core/util/numbers";
import { outputSchema, withRoles } from "../outputs/output";
import type { OutputConfig } from "../outputs/output";
import { ConfigFile } from "./config-file";

const NO_LAMP = -1;
const SAVED_CONTROLS = CONTROL_NAMES.filter(isFirmwareControl);
const mappingSchema = z.object({
  uri: z.string().regex(/^(\/[\w.~-]+)*\/?$/, "it must be a plain path such as /img"),
  path: z.string(),
});
export type Mapping = z.infer<typeof mappingSchema>;

/**
 * `httpd.json` and `cam.json`. Firmware 6.0 moved the lamp and `pwm` from the first to the second, so each key
 * is read from either, `cam.json` winning, and is saved where it was found.
 */
export class Preferences {
  readonly settings: Change = {};
  readonly outputs: readonly OutputConfig[];
  readonly mappings: readonly Mapping[];

  static async load(dataDir: string, log: Log): Promise<Preferences> {
    return new Preferences(
      await ConfigFile.load(dataDir, "httpd", log),
      await ConfigFile.load(dataDir, "cam", log),
    );
  }

  private constructor(
    private readonly httpd: ConfigFile,
    private readonly cam: ConfigFile,
  ) {
    if (this.#fileOf("my_name").values.my_name !== "") this.#readSetting("name", "my_name");
    for (const name of SAVED_CONTROLS) this.#readSetting(name, name);
    this.outputs = this.#readOutputs();
    this.mappings = httpd.readEach("mapping", mappingSchema).filter((mapping) => mapping !== undefined);
  }

  /** Saves both files, or neither if one is broken. */
  async save(values: Omit<Change, "preset">): Promise<void> {
    await Promise.all([this.httpd.reread(), this.cam.reread()]).catch((error: unknown) => {
      throw new UnavailableError(`Nothing was saved. ${messageOf(error)}`);
    });
    const forCam: Record<string, unknown> = {};
    const forHttpd: Record<string, unknown> = {};
    ("my_name" in this.cam.values ? forCam : forHttpd).my_name = values.name;
    for (const name of SAVED_CONTROLS) {
      const value = values[name];
      if (value === undefined || (name === "lamp" && this.#saysNoLamp())) continue;
      (isPictureControl(name) || name in this.cam.values ? forCam : forHttpd)[name] = fileForm(name, value);
    }
    await this.cam.save(forCam);
    await this.httpd.save(forHttpd);
  }

  /** As on the firmware, this leaves `httpd.json`, and takes effect at the next start. The wiring stays too. */
  async remove(): Promise<void> {
    await this.cam.reread().catch(() => undefined); // A broken file may be removed.
    const { pwm, lamp } = this.cam.values;
    await this.cam.remove();
    if (pwm !== undefined) await this.cam.save({ pwm, lamp: numberOf(lamp) > 0 ? 0 : lamp });
  }

  #fileOf(key: string): ConfigFile {
    return key in this.cam.values ? this.cam : this.httpd;
  }

  #saysNoLamp(): boolean {
    return numberOf(this.#fileOf("lamp").values.lamp) === NO_LAMP;
  }

  #readSetting(name: ControlName, key: string): void {
    const file = this.#fileOf(key);
    const value = file.values[key];
    if (value === undefined || (name === "lamp" && this.#saysNoLamp())) return;
    try {
      Object.assign(this.settings, { [name]: parseValue(key, CONTROLS[name], value) });
    } catch (error) {
      file.complain([key], messageOf(error));
    }
  }

  #readOutputs(): OutputConfig[] {
    const file = this.#fileOf("pwm");
    const entries = file.readEach("pwm", outputSchema);
    const outputs: OutputConfig[] = [];
    for (const [index, entry] of entries.entries()) {
      if (!entry) continue;
      const twin = outputs.find(({ pin, name }) => pin === entry.pin || (name && name === entry.name));
      if (twin)
        file.complain(
          ["pwm", index],
          "an earlier pwm entry has the same pin or name. On a second chip, give a pin of its own and a channel.",
        );
      else outputs.push(entry);
    }
    // Roles go by position, so with an entry missing they would land on the wrong pins.
    return outputs.length < entries.length ? outputs : withRoles(outputs, this.settings.lamp !== undefined);
  }
}

function fileForm(name: FirmwareControlName, value: ControlValue): ControlValue {
  const hasNoNumber = name === "framesize" && !CONTROLS.framesize.numbering.some((size) => size === value);
  return name === "autolamp" || hasNoNumber ? value : toWire(name, value);
}
