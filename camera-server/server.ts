import type { AddressInfo } from "node:net";
import type { Log } from "../core/log";
import { run } from "../core/media/child";
import { ffmpegMissing, findFfmpeg } from "../core/media/ffmpeg";
import { MotionCamera } from "../core/motion/motion-camera";
import { Door, loginIn } from "./access/door";
import { readCertificate } from "./access/tls";
import { advertise } from "./advertise";
import { buildApp } from "./app";
import type { DoorSettings } from "./cli/door-flags";
import { openDevice } from "./device/device";
import type { Device } from "./device/device";
import { listen } from "./listen";
import type { MqttFlags } from "./mqtt/flags";
import { MqttService } from "./mqtt/service";
import { loadConn } from "./network/conn-file";
import { Network } from "./network/network";
import { listenOnSavedPort } from "./network/saved-port";
import type { NetworkTrials } from "./network/trial";
import { rebootPart } from "./reboot";
import { recordingsIn } from "./recording/layout";
import { Recorder } from "./recording/recorder";
import { RecordingCamera } from "./recording/recording-camera";
import { mayHoldClips } from "./recording/scan";
import type { SerialOptions } from "./serial/serial-line";
import { SerialPart } from "./serial/serial-part";
import { StoringCamera } from "./storage/kept-settings";
import { Preferences } from "./storage/preferences";
import { prefsPart } from "./storage/prefs-part";
import { SettingsFile } from "./storage/settings-file";
import { CountedCamera } from "./system/counted-camera";
import { Host } from "./system/host";
import { SystemReport } from "./system/report";
import { Teardown } from "./teardown";

const HOW_TO_SET_LIMITS =
  'Set the limits on the Clips page, or with "swivelcam set ADDRESS keep_days=30 keep_mb=4000". 0 sets no limit.';

export interface ServerOptions extends DoorSettings {
  sources: readonly string[];
  host?: string;
  port?: number;
  dataDir: string;
  pwmRoot: string;
  password?: string;
  noAuth: boolean;
  ffmpeg?: string;
  rebootHost: boolean;
  serial?: SerialOptions;
  mqtt: MqttFlags;
  /** With --manage-network. A change on trial outlasts a restart, so the owner closes this. */
  trials?: NetworkTrials;
  /** Asks the owner to close this server and start another. */
  restart: () => void;
}

export interface RunningServer {
  port: number;
  close(): Promise<void>;
}

export async function startServer(options: ServerOptions, log: Log): Promise<RunningServer> {
  const teardown = new Teardown(log);
  try {
    return { port: await assemble(options, teardown, log), close: () => teardown.close() };
  } catch (error) {
    await teardown.close();
    throw error;
  }
}

/** Puts the parts together and listens. Gives the port. */
async function assemble(options: ServerOptions, teardown: Teardown, log: Log): Promise<number> {
  const { dataDir } = options;
  const ffmpeg = findFfmpeg(options.ffmpeg);
  const preferences = await Preferences.load(dataDir, log);
  const conn = await loadConn(dataDir, log);
  const certificate = options.tls && (await readCertificate(options.tls));
  const door = teardown.add(await Door.open({ ...options, seed: loginIn(conn.values) }, log));
  const network = new Network({ file: conn, login: door, trials: options.trials });
  const serial = options.serial && teardown.add(await SerialPart.open(options.serial, log));

  const parts = [
    ...(serial ? [serial] : []),
    rebootPart(options.rebootHost, options.restart),
    prefsPart({
      cam: {
        save: () => device.save(),
        remove: () => preferences.remove(),
      },
      conn: network,
    }),
  ];
  const device: Device = await openDevice({ ...options, ffmpeg, preferences, parts, log }, teardown);
  const watched = teardown.add(new MotionCamera(device.camera, { ffmpeg, log }));
  const settings = await SettingsFile.load(dataDir, log);
  if (!(await mayHoldClips(recordingsIn(dataDir)))) await settings.adoptDefaultLimits();
  const lastKnownTime = settings.modifiedAt;
  const recorder = await Recorder.open({ camera: watched, dataDir, lastKnownTime, ffmpeg, log });
  const storing = await StoringCamera.open(new RecordingCamera(watched, recorder), settings, log);
  const camera = teardown.add(new CountedCamera(storing));
  teardown.add(recorder);
  const { storage_warning: warning } = camera.state;
  if (warning) log.warn(`${warning} ${HOW_TO_SET_LIMITS}`);
  const mqtt = teardown.add(await MqttService.open(camera, options.mqtt, dataDir, log));
  const system = new SystemReport({ camera, network, serial, dataDir, host: new Host() });

  const app = teardown.add(
    await buildApp({
      device: { ...device, camera, network, system },
      recorder,
      mqtt,
      mappings: preferences.mappings,
      dataDir,
      door,
      trustedOrigins: options.trustedOrigins,
      certificate,
      log,
    }),
  );
  const url = await listenOnSavedPort(
    (port) => listen(app, options.host, port),
    { given: options.port, saved: network.savedPort },
    log,
  );
  teardown.add(
    await advertise(app, () => ({ camera: device.camera.state.name, mdns: conn.values.mdns_name }), log),
  );
  const { spawnError } = await run(ffmpeg, ["-version"], { timeoutMs: 10_000 });
  if (spawnError) log.warn(ffmpegMissing(ffmpeg, spawnError).message);
  log.info(`Camera: ${device.camera.capabilities.model}`);
  log.info(`Listening on ${url}`);
  return (app.server.address() as AddressInfo).port;
}
