import type { IncomingMessage } from "node:http";
import websocket from "@fastify/websocket";
import { fastify } from "fastify";
import type { FastifyInstance } from "fastify";
import type { Log } from "../core/log";
import type { Door } from "./access/door";
import { registerGuard } from "./access/guard";
import { MAX_CONNECTIONS, MAX_MESSAGE_BYTES } from "./access/limits";
import { registerAccessRoutes } from "./access/routes";
import type { Certificate } from "./access/tls";
import { registerApiDocs } from "./api/docs";
import { collectDeclarations } from "./api/route";
import { registerMqttRoutes } from "./mqtt/routes";
import type { MqttService } from "./mqtt/service";
import { WebSocketOnlyRequest } from "./plain-upgrades";
import type { Recorder } from "./recording/recorder";
import { registerRecordingRoutes } from "./recording/routes";
import { registerApiSocket } from "./routes/api-socket";
import { registerCameraRoutes } from "./routes/camera";
import { registerErrorReplies } from "./routes/errors";
import { registerFirmwareRoutes } from "./routes/firmware";
import { registerFirmwareSocket } from "./routes/firmware-socket";
import { registerMappings } from "./routes/mapping";
import { registerNetworkRoutes } from "./routes/network";
import { registerPages } from "./routes/pages";
import { registerPictureRoutes } from "./routes/pictures";
import { registerPresetRoutes } from "./routes/presets";
import { registerSystemRoute } from "./routes/system";
import type { Mapping } from "./storage/preferences";
import type { ServedDevice } from "./system/served-device";

/** A connection that sends nothing must not hold its place for long. */
const PATIENCE = { headersTimeout: 10_000, connectionsCheckingInterval: 2000 };
const HTTP_OPTIONS = { ...PATIENCE, IncomingMessage: WebSocketOnlyRequest as typeof IncomingMessage };

export interface AppParts {
  device: ServedDevice;
  recorder: Recorder;
  mqtt: MqttService;
  mappings: readonly Mapping[];
  dataDir: string;
  door: Door;
  /** Sites whose pages count as our own. */
  trustedOrigins?: readonly string[];
  certificate?: Certificate;
  log: Log;
}

export async function buildApp({
  device,
  recorder,
  mqtt,
  mappings,
  dataDir,
  door,
  trustedOrigins = [],
  certificate,
  log,
}: AppParts): Promise<FastifyInstance> {
  const { camera } = device;
  const app: FastifyInstance = fastify({
    ...(certificate
      ? { https: { ...certificate, ...HTTP_OPTIONS, handshakeTimeout: 10_000 } }
      : { http: HTTP_OPTIONS }),
    bodyLimit: MAX_MESSAGE_BYTES,
    requestTimeout: 30_000,
    forceCloseConnections: true,
    // A HEAD of /control would change things, and one of /stream would never end.
    exposeHeadRoutes: false,
  });
  app.server.maxConnections = MAX_CONNECTIONS;
  await app.register(websocket, {
    // The firmware reads a text message as bytes, so a `w` sent as text need not be UTF-8.
    options: { maxPayload: MAX_MESSAGE_BYTES, skipUTF8Validation: true },
    preClose(done) {
      for (const socket of this.websocketServer.clients) socket.terminate();
      this.websocketServer.close(done);
    },
  });

  const declarations = collectDeclarations(app);
  registerGuard(app, door, trustedOrigins);
  registerErrorReplies(app, log);
  registerAccessRoutes(app, door);
  registerFirmwareRoutes(app, device);
  registerFirmwareSocket(app, camera, log);
  registerSystemRoute(app, device);
  registerNetworkRoutes(app, device.network);
  registerMqttRoutes(app, mqtt);
  registerPictureRoutes(app, camera);
  registerCameraRoutes(app, camera);
  registerPresetRoutes(app, device);
  registerRecordingRoutes(app, camera, recorder);
  registerApiSocket(app, camera);
  registerApiDocs(app, declarations);
  registerPages(app);
  registerMappings(app, mappings, dataDir, log);
  return app;
}
