import type { Camera } from "../../core/camera";
import { messageOf } from "../../core/errors";
import type { Log } from "../../core/log";
import { parseChange } from "../../core/protocol/change";
import type { Change } from "../../core/protocol/change";
import { CONTROL_NAMES, controlOf } from "../../core/protocol/controls";
import { ConfigFile } from "./config-file";

const VERSION = 1;
const KEPT = CONTROL_NAMES.filter((name) => controlOf(name).kept);

export interface KeptSettings {
  /** False if the file, or a value in it, could not be read, so that defaults stand in. */
  isWhole: boolean;
  close(): Promise<void>;
}

function settingsIn(file: ConfigFile): Change {
  const settings: Change = {};
  for (const name of KEPT.filter((key) => key in file.values)) {
    try {
      Object.assign(settings, parseChange({ [name]: file.values[name] }));
    } catch (error) {
      file.complain([name], messageOf(error));
    }
  }
  return settings;
}

/**
 * `settings.json`: the controls that the firmware's files have no place for. Gives the camera those that are
 * stored, and stores each change.
 */
export async function keepSettings(camera: Camera, dataDir: string, log: Log): Promise<KeptSettings> {
  const file = await ConfigFile.load(dataDir, "settings", log);
  let waiting = settingsIn(file);
  const isWhole = !file.isBroken && KEPT.every((name) => !(name in file.values) || name in waiting);
  let unsaved: Record<string, unknown> = {};
  let saving: Promise<void> | undefined;

  /** A control may appear late, as `follow` does when a board with servos comes online. */
  async function restore(): Promise<void> {
    const entries = Object.entries(waiting);
    const due = entries.filter(([name]) => name in camera.capabilities.controls);
    waiting = Object.fromEntries(entries.filter((entry) => !due.includes(entry)));
    if (due.length > 0)
      await camera.set(Object.fromEntries(due)).catch((error: unknown) => log.warn(messageOf(error)));
  }

  /** One write at a time, so that a slider's many values cost few. What fails is tried with the next change. */
  async function save(): Promise<void> {
    while (Object.keys(unsaved).length > 0) {
      const patch = unsaved;
      unsaved = {};
      try {
        await file.save({ version: file.values.version ?? VERSION, ...patch });
      } catch (error) {
        unsaved = { ...patch, ...unsaved };
        log.error(messageOf(error));
        return;
      }
    }
  }

  await restore();
  let before: Change = { ...camera.state, preset: undefined };
  const subscriptions = [
    camera.on("capabilities", () => void restore()),
    camera.on("state", (state) => {
      const now: Change = { ...state, preset: undefined };
      // The value with which a control appears is its default, not the user's choice.
      const changed = KEPT.filter(
        (name) => ![undefined, now[name]].includes(before[name]) && now[name] !== undefined,
      );
      before = now;
      if (changed.length === 0) return;
      for (const name of changed) unsaved[name] = now[name];
      saving ??= save().finally(() => (saving = undefined));
    }),
  ];
  return {
    isWhole,
    async close() {
      for (const unsubscribe of subscriptions) unsubscribe();
      await saving;
    },
  };
}
