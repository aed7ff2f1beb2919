import type { Device } from "../../core/device/device";
import type { Description } from "../../core/device/feature";
import { Presets } from "../../core/device/presets";
import type { Log } from "../../core/log";
import { MotionFeature } from "../../core/motion/motion-feature";
import { hideSecrets } from "../../core/util/secrets";
import type { OutputConfig } from "../outputs/output";
import { PwmOutputs } from "../outputs/pwm-outputs";
import { openPwmChannel } from "../outputs/sysfs";
import { recordingsIn } from "../recording/layout";
import { Recorder } from "../recording/recorder";
import { mayHoldClips } from "../recording/scan";
import { SerialFeature } from "../serial/serial-feature";
import type { SerialOptions } from "../serial/serial-line";
import type { Preferences } from "../settings/preferences";
import { loadPresets } from "../settings/preset-file";
import { SettingsFile } from "../settings/settings-file";
import { SettingsStore } from "../settings/settings-store";
import type { SettingsStoreOptions } from "../settings/settings-store";
import { CameraHistory } from "../sources/camera-history";
import { refuseDuplicates } from "../sources/ids";
import { openSource } from "../sources/open-source";
import { isRemote, openRemote } from "../sources/remote";
import type { SourceContext } from "../sources/source";
import { rebootFeature } from "../system/reboot";
import { Identity } from "./identity";
import { ImageSettings } from "./image-settings";
import { LocalCamera } from "./local-camera";
import { SourceSelector } from "./source-selector";
import { UsageCounters } from "./usage-counters";

export interface DeviceOptions {
  /** The first is shown at the start. */
  sources: readonly string[];
  dataDir: string;
  pwmRoot: string;
  rebootHost: boolean;
  serial?: SerialOptions;
  /** Asks the owner to close this server and start another. */
  restart: () => void;
}

type Context = DeviceOptions & Pick<SettingsStoreOptions, "preferences" | "network" | "log">;

/** The device, and those of its features that have routes of their own. */
export interface ServerDevice {
  camera: Device;
  picture: ImageSettings;
  presets: Presets;
  recorder: Recorder;
  usage: UsageCounters;
  serial: SerialFeature | undefined;
  outputs: readonly OutputConfig[];
}

/** Gives an empty device the server's features. Their order matters: a later one takes over an earlier one's controls. */
export async function addServerFeatures(device: Device, context: Context): Promise<ServerDevice> {
  const { dataDir, preferences, network, log } = context;
  const [image, identity, selector] = [new ImageSettings(), new Identity(), new SourceSelector()];
  image.apply(preferences.settings);
  identity.apply(preferences.settings);
  const outputs = outputsOf(preferences, context.pwmRoot, log);

  await addSources(device, selector, image, context, () => outputs.pose);
  device.add(selector);
  device.add(image);
  // Where nothing is wired, only the simulator has a lamp and servos.
  outputs.addTo(device, (before) => preferences.hasWiring || Boolean(selector.shown(before)?.simulated));
  await outputs.open();
  device.add(identity);
  const stored = await loadPresets(dataDir, log);
  const presets = device.add(new Presets(stored.presets, stored.store));
  const serial = context.serial && device.add(await SerialFeature.open(context.serial, log));
  device.add(rebootFeature(context.rebootHost, context.restart));

  const file = await SettingsFile.load(dataDir, log);
  if (!(await mayHoldClips(recordingsIn(dataDir)))) await file.adoptDefaultLimits();
  const settings = device.add(new SettingsStore({ device, file, preferences, network, image, log }));
  device.add(new MotionFeature(device, log));
  const recorder = device.add(new Recorder({ device, dataDir, lastKnownTime: file.modifiedAt, log }));
  const usage = device.add(new UsageCounters(device.media));
  await settings.restore();
  await recorder.retention.measure();
  return { camera: device, picture: image, presets, recorder, usage, serial, outputs: preferences.outputs };
}

function outputsOf(preferences: Preferences, pwmRoot: string, log: Log): PwmOutputs {
  const { lamp = 0, autolamp, flashlamp } = preferences.settings;
  const lampSettings = { lamp, autolamp, flashlamp };
  if (!preferences.hasWiring) return PwmOutputs.simulated(lampSettings, log);
  return new PwmOutputs({
    outputs: preferences.outputs,
    openChannel: (output) =>
      openPwmChannel(pwmRoot, { ...output, inverted: output.name === "lamp" && output.invert }),
    hasFaultyEntries: preferences.hasFaultyOutputs,
    lampSettings,
    log,
  });
}

/** Each source is a feature that is present while it is the one shown. */
async function addSources(
  device: Device,
  selector: SourceSelector,
  image: ImageSettings,
  { sources, dataDir, log }: Context,
  pose: SourceContext["pose"],
): Promise<void> {
  const history = device.add(await CameraHistory.load(dataDir, log));
  for (const [index, spec] of sources.entries()) {
    const isShown = (before: Description): boolean => selector.shown(before) === selector.sources[index];
    if (isRemote(spec)) {
      const remote = await openRemote(spec, sources.length === 1, log);
      selector.sources.push({ id: hideSecrets(remote.url), aliases: [remote.url] });
      remote.changes.add(() => remote.state.online && history.noteCamera());
      device.add(remote, isShown);
      device.add(remote.mount, isShown);
      // The server starts out knowing what the camera has. One that is away is logged, and waited for.
      await remote.connected().catch(() => undefined);
    } else {
      const source = await openSource(spec, { ffmpeg: device.media.ffmpeg, log, history, pose });
      selector.sources.push(source);
      device.add(new LocalCamera(source, image, log), isShown);
    }
  }
  // Only now, so that a malformed source has been refused in its own words.
  refuseDuplicates(sources);
}
