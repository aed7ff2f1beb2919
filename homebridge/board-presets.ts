import type { CameraClientOptions } from "../core/client/camera-client";
import { presetFile } from "../core/client/board-preset-file";
import type { Preset } from "../core/device/presets";
import type { Log } from "../core/log";

/** A bare board's presets: those in the config, and those saved over MQTT, which `file` keeps. */
export function boardPresets(configured: readonly Preset[], file: string, log: Log): CameraClientOptions {
  const { presets = [], storePresets } = presetFile(file, (message) => log.warn(message));
  const others = (all: readonly Preset[]): Preset[] =>
    all.filter(({ name }) => !configured.some((preset) => preset.name === name));
  return {
    presets: [...configured, ...others(presets)],
    storePresets: async (all) => storePresets?.(others(all)),
  };
}
