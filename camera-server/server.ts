import type { AddressInfo } from "node:net";
import path from "node:path";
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
import { Network } from "./network/network";
import { listenOnSavedPort } from "./network/saved-port";
import type { NetworkTrials } from "./network/trial";
import { rebootPart } from "./reboot";
import { Recorder } from "./recording/recorder";
import { RecordingCamera } from "./recording/recording-camera";
import type { SerialOptions } from "./serial/serial-line";
import { SerialPart } from "./serial/serial-part";
import { ConfigFile } from "./storage/config-file";
import { keepSettings } from "./storage/kept-settings";
import { Preferences } from "./storage/preferences";
import { prefsPart } from "./storage/prefs-part";
import { CountedCamera } from "./system/counted-camera";
import { Host } from "./system/host";
import { SystemReport } from "./system/report";
import { Teardown } from "./teardown";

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
  const conn = await ConfigFile.load(dataDir, "conn", log);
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
  const folder = path.resolve(dataDir, "recordings");
  const recorder = await Recorder.open({ camera: watched, folder, ffmpeg, log });
  const camera = teardown.add(new CountedCamera(new RecordingCamera(watched, recorder)));
  teardown.add(recorder);
  const kept = teardown.add(await keepSettings(camera, dataDir, log));
  if (kept.isWhole) recorder.housekeeper.enforceLimits();
  else log.warn("No clip is removed until you correct settings.json and restart.");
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
  if ((await run(ffmpeg, ["-version"], { timeoutMs: 10_000 })).spawnError)
    log.warn(ffmpegMissing(ffmpeg).message);
  log.info(`Camera: ${device.camera.capabilities.model}`);
  log.info(`Listening on ${url}`);
  return (app.server.address() as AddressInfo).port;
}
