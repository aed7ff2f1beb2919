import { z } from "zod";
import { UnavailableError, messageOf } from "../../core/errors";
import type { Log } from "../../core/log";
import type { Change } from "../../core/protocol/change";
import {
  CONTROLS,
  CONTROL_NAMES,
  controlOf,
  isFirmwareControl,
  isPictureControl,
} from "../../core/protocol/controls";
import type { ControlName, ControlValue, FirmwareControlName } from "../../core/protocol/controls";
import { toWire } from "../../core/protocol/firmware";
import { parseValue } from "../../core/protocol/values";
import { numberOf } from "../../core/util/numbers";
import { didYouMean, likelyMeant, matchKeys, properSpelling } from "../../core/config/spelling";
import type { Synonyms } from "../../core/config/spelling";
import type { OutputConfig } from "../outputs/output";
import { ConfigFile } from "../storage/config-file";
import { readPwmList, wiringKeysIn } from "./pwm-list";
import { isRecord } from "../../core/util/is-record";

const NO_LAMP = -1;
const SAVED_CONTROLS = CONTROL_NAMES.filter(isFirmwareControl);
/** The firmware writes these, and we have no use for them. */
const UNUSED_KEYS = ["debug_mode", "max_streams", "cam_pid", "cam_ver"];
const KEYS = ["my_name", "mapping", "pwm", ...SAVED_CONTROLS, ...UNUSED_KEYS];
const SYNONYMS: Synonyms = {
  my_name: ["name", "cam_name", "camera_name"],
  pwm: ["outputs", "servos", "servo", "pins", "gpio"],
  lamp: ["light", "led"],
  flashlamp: ["flash"],
  framesize: ["resolution", "size"],
  frame_rate: ["fps"],
  rotate: ["rotation"],
  hmirror: ["mirror", "hflip"],
  special_effect: ["effect"],
};
const MAPPING_SYNONYMS: Synonyms = { uri: ["route"], path: ["dir", "folder"] };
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
  /** Without those that stay off because of a fault. */
  readonly outputs: readonly OutputConfig[];
  /** Whether the files describe any output, also one that stays off. */
  readonly hasWiring: boolean;
  readonly hasFaultyOutputs: boolean;
  readonly mappings: readonly Mapping[];

  static async load(dataDir: string, log: Log): Promise<Preferences> {
    return new Preferences(
      await ConfigFile.load(dataDir, "httpd", log, KEYS, SYNONYMS),
      await ConfigFile.load(dataDir, "cam", log, KEYS, SYNONYMS),
    );
  }

  private constructor(
    private readonly httpd: ConfigFile,
    private readonly cam: ConfigFile,
  ) {
    if (this.#fileOf("my_name").values.my_name !== "") this.#readSetting("name", "my_name");
    for (const name of SAVED_CONTROLS) this.#readSetting(name, name);
    const list = readPwmList(this.#fileOf("pwm"), [httpd, cam], this.settings.lamp !== undefined);
    this.outputs = list.outputs;
    this.hasWiring = list.hasWiring;
    this.hasFaultyOutputs = list.hasFaults;
    this.mappings = readMappings(httpd);
    if ("mapping" in cam.values) cam.warnIgnored(["mapping"], '"mapping" belongs in httpd.json.');
    for (const file of [httpd, cam]) reportKeptControls(file);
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
    const { lamp } = this.cam.values;
    await this.cam.remove(wiringKeysIn(this.cam), { lamp: numberOf(lamp) > 0 ? 0 : lamp });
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
      const control = controlOf(name);
      const choices = control.kind === "choice" ? control.choices.map(String) : [];
      const likely = typeof value === "string" ? likelyMeant(value, choices) : undefined;
      file.warnIgnored([key], messageOf(error) + didYouMean(likely));
    }
  }
}

function readMappings(file: ConfigFile): Mapping[] {
  return file.readList("mapping").flatMap((entry, index) => {
    const at = ["mapping", index];
    const keys = matchKeys(file.entriesAt(at), Object.keys(mappingSchema.shape), MAPPING_SYNONYMS);
    file.reportNearMisses(at, keys);
    return file.check(at, isRecord(entry) ? keys.values : entry, mappingSchema) ?? [];
  });
}

function reportKeptControls(file: ConfigFile): void {
  const kept = CONTROL_NAMES.filter((name) => controlOf(name).kept);
  for (const { key } of file.keys.unknown) {
    if (properSpelling(key, kept)) file.warnIgnored([key], `"${key}" belongs in settings.json.`);
  }
}

function fileForm(name: FirmwareControlName, value: ControlValue): ControlValue {
  const hasNoNumber = name === "framesize" && !CONTROLS.framesize.numbering.some((size) => size === value);
  return name === "autolamp" || hasNoNumber ? value : toWire(name, value);
}
