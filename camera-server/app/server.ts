import type { AddressInfo } from "node:net";
import { Device } from "../../core/device/device";
import type { Log } from "../../core/log";
import { run } from "../../core/util/subprocess";
import { ffmpegMissing } from "../../core/ffmpeg/find-ffmpeg";
import { AuthService, loginIn } from "../auth/auth-service";
import { readCertificate } from "../http/tls";
import { advertise } from "./advertise";
import { buildHttpServer } from "../http/http-server";
import type { AccessSettings } from "../auth/access-settings";
import { addServerFeatures } from "../device/server-device";
import type { DeviceOptions } from "../device/server-device";
import { listen } from "./listen";
import type { MqttFlags } from "../mqtt/mqtt-service";
import { MqttService } from "../mqtt/mqtt-service";
import { loadConn } from "../network/conn-file";
import { NetworkSettings } from "../network/network-settings";
import { listenOnSavedPort } from "./saved-port";
import type { PendingNetworkChange } from "../network/pending-network-change";
import { Preferences } from "../settings/preferences";
import { HostMonitor } from "../system/host-readings";
import { SystemReport } from "../http/firmware/system-report";
import { Teardown } from "./teardown";

const HOW_TO_SET_LIMITS =
  'Set the limits on the Clips page, or with "swivelcam set ADDRESS keep_days=30 keep_mb=4000". 0 sets no limit.';

export interface ServerOptions extends AccessSettings, DeviceOptions {
  host?: string;
  port?: number;
  password?: string;
  noAuth: boolean;
  ffmpeg?: string;
  mqtt: MqttFlags;
  /** With --manage-network. A pending change outlasts a restart, so the owner closes this. */
  pendingChange?: PendingNetworkChange;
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
  const preferences = await Preferences.load(dataDir, log);
  const conn = await loadConn(dataDir, log);
  const certificate = options.tls && (await readCertificate(options.tls));
  const auth = teardown.add(await AuthService.open({ ...options, seed: loginIn(conn.values) }, log));
  const network = new NetworkSettings({ file: conn, login: auth, pendingChange: options.pendingChange });
  const camera = teardown.add(new Device({ ffmpeg: options.ffmpeg, log }));
  const device = await addServerFeatures(camera, { ...options, preferences, network, log });
  const { storage_warning: warning } = camera.state;
  if (warning) log.warn(`${warning} ${HOW_TO_SET_LIMITS}`);
  const mqtt = teardown.add(await MqttService.open(camera, options.mqtt, dataDir, log));
  const system = new SystemReport({ ...device, network, dataDir, host: new HostMonitor() });

  const app = teardown.add(
    await buildHttpServer({
      device: { ...device, network, system },
      recorder: device.recorder,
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
  teardown.add(await advertise(app, () => ({ camera: camera.state.name, mdns: conn.values.mdns_name }), log));
  const { ffmpeg } = camera.media;
  const { spawnError } = await run(ffmpeg, ["-version"], { timeoutMs: 10_000 });
  if (spawnError) log.warn(ffmpegMissing(ffmpeg, spawnError).message);
  log.info(`Camera: ${camera.capabilities.model}`);
  log.info(`Listening on ${url}`);
  return (app.server.address() as AddressInfo).port;
}
