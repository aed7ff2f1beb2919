import { stat } from "node:fs/promises";
import { messageOf } from "../../core/errors";
import type { Log } from "../../core/log";
import { parseChange } from "../../core/protocol/change";
import type { Change } from "../../core/protocol/change";
import { CONTROLS, CONTROL_NAMES, STORAGE_LIMITS, controlOf } from "../../core/protocol/controls";
import { ConfigFile } from "../storage/config-file";

const VERSION = 1;
export const KEPT_CONTROLS = CONTROL_NAMES.filter((name) => controlOf(name).kept);

/**
 * `settings.json`: the controls that the firmware's files have no place for. A storage limit that the file does
 * not state for sure is left out, because its default might remove clips that the owner wants to keep.
 */
export class SettingsFile {
  #values: Change = {};

  static async load(dataDir: string, log: Log): Promise<SettingsFile> {
    const file = await ConfigFile.load(dataDir, "settings", log, ["version", ...KEPT_CONTROLS]);
    return new SettingsFile(file, (await stat(file.path).catch(() => undefined))?.mtimeMs ?? 0);
  }

  private constructor(
    private readonly file: ConfigFile,
    /** When it was last written before this start, or 0. */
    readonly modifiedAt: number,
  ) {
    for (const name of KEPT_CONTROLS) {
      // Of two lines that disagree, either may be the one that keeps the clips.
      const isDisputed =
        file.keys.conflicts.includes(name) || file.keys.unknown.some(({ likely }) => likely === name);
      if (isDisputed && STORAGE_LIMITS.some((limit) => limit === name)) continue;
      try {
        Object.assign(this.#values, parseChange({ [name]: file.values[name] ?? undefined }));
      } catch (error) {
        file.warnIgnored([name], messageOf(error));
      }
    }
    // The first release left out a limit that was at its default.
    if (file.values.version !== undefined) Object.assign(this.#values, this.#defaultLimits());
  }

  get values(): Readonly<Change> {
    return this.#values;
  }

  /** For a data directory without clips, in which the default limits can remove nothing that was there. */
  async adoptDefaultLimits(): Promise<void> {
    const missing = Object.entries(this.#defaultLimits()).filter(([name]) => !(name in this.#values));
    if (missing.length === 0) return;
    Object.assign(this.#values, Object.fromEntries(missing));
    await this.save({}).catch(() => undefined); // The next change that cannot be saved says why.
  }

  /** The defaults of the limits that the file leaves out, unless a fault in it may be hiding them. */
  #defaultLimits(): Change {
    const { file } = this;
    if (file.isBroken || file.hasUnknownKeys) return {};
    const absent = STORAGE_LIMITS.filter((name) => !(name in file.values));
    return Object.fromEntries(absent.map((name) => [name, CONTROLS[name].default]));
  }

  /** A key given as `undefined` is taken out. Calls must not overlap. */
  async save(patch: Change): Promise<void> {
    const { file } = this;
    const isReadable = await file.reread().then(
      () => true,
      () => false,
    ); // If not, the save names the fault.
    const values = { ...this.#values, ...patch };
    const keys: Record<string, unknown> = { version: file.values.version ?? VERSION, ...patch };
    // Null keeps an unknown limit unknown.
    for (const name of STORAGE_LIMITS)
      if (name in patch || !(name in file.values) || file.keys.conflicts.includes(name))
        keys[name] = values[name] ?? null;
    const isStored = ([key, value]: [string, unknown]): boolean =>
      file.values[key] === value && !file.keys.conflicts.includes(key);
    if (!isReadable || !Object.entries(keys).every(isStored)) await file.save(keys);
    this.#values = values;
  }
}
