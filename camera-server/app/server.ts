import type { AddressInfo } from "node:net";
import type { Log } from "../../core/log";
import { run } from "../../core/util/subprocess";
import { ffmpegMissing, findFfmpeg } from "../../core/ffmpeg/find-ffmpeg";
import { MotionCamera } from "../../core/motion/motion-camera";
import { AuthService, loginIn } from "../auth/auth-service";
import { readCertificate } from "../http/tls";
import { advertise } from "./advertise";
import { buildHttpServer } from "../http/http-server";
import type { AccessSettings } from "../auth/access-settings";
import { openDevice } from "../device/server-device";
import type { Device } from "../device/server-device";
import { listen } from "./listen";
import type { MqttFlags } from "../mqtt/mqtt-service";
import { MqttService } from "../mqtt/mqtt-service";
import { loadConn } from "../network/conn-file";
import { NetworkSettings } from "../network/network-settings";
import { listenOnSavedPort } from "./saved-port";
import type { PendingNetworkChange } from "../network/pending-network-change";
import { rebootFeature } from "../system/reboot";
import { recordingsIn } from "../recording/layout";
import { Recorder } from "../recording/recorder";
import { RecordingCamera } from "../recording/recording-camera";
import { mayHoldClips } from "../recording/scan";
import type { SerialOptions } from "../serial/serial-line";
import { SerialFeature } from "../serial/serial-feature";
import { StoringCamera } from "../settings/settings-store";
import { Preferences } from "../settings/preferences";
import { prefsPart } from "../storage/prefs-part";
import { SettingsFile } from "../settings/settings-file";
import { CountedCamera } from "../device/usage-counters";
import { HostMonitor } from "../system/host-readings";
import { SystemReport } from "../http/firmware/system-report";
import { Teardown } from "./teardown";

const HOW_TO_SET_LIMITS =
  'Set the limits on the Clips page, or with "swivelcam set ADDRESS keep_days=30 keep_mb=4000". 0 sets no limit.';

export interface ServerOptions extends AccessSettings {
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
  pendingChange?: PendingNetworkChange;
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
  const auth = teardown.add(await AuthService.open({ ...options, seed: loginIn(conn.values) }, log));
  const network = new NetworkSettings({ file: conn, login: auth, pendingChange: options.pendingChange });
  const serial = options.serial && teardown.add(await SerialFeature.open(options.serial, log));

  const parts = [
    ...(serial ? [serial] : []),
    rebootFeature(options.rebootHost, options.restart),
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
  const system = new SystemReport({ camera, network, serial, dataDir, host: new HostMonitor() });

  const app = teardown.add(
    await buildHttpServer({
      device: { ...device, camera, network, system },
      recorder,
      mqtt,
      mappings: preferences.mappings,
      dataDir,
      auth,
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
