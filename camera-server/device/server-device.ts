import type { Camera } from "../../core/camera";
import { ExtendedCamera } from "../../core/device/extended-camera";
import { OptionalPart } from "../../core/device/optional-part";
import type { Feature } from "../../core/device/feature";
import { Presets } from "../../core/device/presets";
import type { Log } from "../../core/log";
import { CONTROLS } from "../../core/protocol/controls";
import { hideSecrets } from "../../core/util/secrets";
import type { OutputConfig } from "../outputs/output";
import { PwmOutputs } from "../outputs/pwm-outputs";
import { openPwmChannel } from "../outputs/sysfs";
import { openSource } from "../sources/open-source";
import { CameraHistory } from "../sources/camera-history";
import { refuseDuplicates } from "../sources/ids";
import type { SourceNames } from "../sources/ids";
import { isRemote, openRemote } from "../sources/remote";
import type { Preferences } from "../settings/preferences";
import { loadPresets } from "../settings/preset-file";
import type { Teardown } from "../app/teardown";
import { Name } from "./name";
import { ImageSettings } from "./image-settings";
import { SourceCamera } from "./local-camera";
import { SwitchedCamera } from "./source-selector";

export interface DeviceOptions {
  sources: readonly string[];
  dataDir: string;
  pwmRoot: string;
  ffmpeg: string;
  preferences: Preferences;
  /** Abilities of the server as a whole, whichever source is shown. */
  parts: readonly Feature[];
  log: Log;
}

export interface Device {
  camera: Camera;
  picture: ImageSettings;
  presets: Presets;
  /** Saves the current settings. */
  save: () => Promise<void>;
  outputs: readonly OutputConfig[];
}

/** Builds the one camera that the server shows: each source with its lamp and servos, and a switch over them. */
export async function openDevice(options: DeviceOptions, teardown: Teardown): Promise<Device> {
  const { preferences, ffmpeg, log } = options;
  const { lamp, autolamp, flashlamp, name = CONTROLS.name.default } = preferences.settings;
  const lampSettings = { lamp: lamp ?? 0, autolamp, flashlamp };
  const picture = new ImageSettings();
  picture.apply(preferences.settings);

  const wired = await PwmOutputs.open({
    outputs: preferences.outputs,
    openChannel: (output) =>
      openPwmChannel(options.pwmRoot, { ...output, inverted: output.name === "lamp" && output.invert }),
    lampSettings,
    hasFaultyEntries: preferences.hasFaultyOutputs,
    log,
  });
  teardown.add(wired);
  const simulated = preferences.hasWiring ? wired : await PwmOutputs.simulated(lampSettings, log);
  if (simulated !== wired) teardown.add(simulated);

  const history = teardown.add(await CameraHistory.load(options.dataDir, log));
  const open = async (spec: string): Promise<[SourceNames, Camera]> => {
    if (isRemote(spec)) {
      const client = await openRemote(spec, log);
      const noteCamera = (): void => {
        if (client.state.online) history.noteCamera();
      };
      client.on("state", noteCamera);
      noteCamera();
      return [
        { id: hideSecrets(client.url), aliases: [client.url] },
        new ExtendedCamera(client, wired.parts),
      ];
    }
    const source = await openSource(spec, { ffmpeg, log, history, pose: () => simulated.pose });
    const parts =
      simulated === wired
        ? wired.parts
        : simulated.parts.map((part) => new OptionalPart(part, () => !!source.simulated, source.changes));
    return [source, new ExtendedCamera(new SourceCamera(source, picture, log), parts)];
  };
  const cameras = new Map<SourceNames, Camera>();
  for (const spec of options.sources) {
    const [names, opened] = await open(spec);
    cameras.set(names, teardown.add(opened));
  }
  // Only now, so that a malformed source has been refused in its own words.
  refuseDuplicates(options.sources);

  const switched = new SwitchedCamera(cameras);
  const stored = await loadPresets(options.dataDir, log);
  const presets = new Presets(switched, stored.presets, stored.store);
  const named = new Name(name, (newName) => preferences.save({ name: newName }));
  const camera = teardown.add(new ExtendedCamera(switched, [named, presets, ...options.parts]));
  const save = async (): Promise<void> => {
    // A camera on the network keeps its own settings.
    const keepsItsOwn = switched.capabilities.commands.includes("save_prefs");
    await preferences.save({
      ...picture.settings,
      ...(keepsItsOwn ? { name: camera.state.name } : camera.state),
    });
    if (keepsItsOwn) await switched.command({ command: "save_prefs" });
  };
  return { camera, picture, presets, save, outputs: preferences.outputs };
}
