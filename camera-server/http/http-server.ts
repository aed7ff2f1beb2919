import type { IncomingMessage } from "node:http";
import websocket from "@fastify/websocket";
import { fastify } from "fastify";
import type { FastifyInstance } from "fastify";
import type { Log } from "../../core/log";
import type { AuthService } from "../auth/auth-service";
import { registerAuthHook } from "./auth-hook";
import { MAX_CONNECTIONS, MAX_MESSAGE_BYTES } from "./connection-limiter";
import { registerAccessRoutes } from "./api/access-routes";
import type { Certificate } from "./tls";
import { registerApiDocs } from "./pages/api-docs";
import { useZodSchemas } from "./schema/zod-api";
import { registerMqttRoutes } from "./api/mqtt-routes";
import type { MqttService } from "../mqtt/mqtt-service";
import { WebSocketOnlyRequest } from "./websocket-only-request";
import type { Recorder } from "../recording/recorder";
import { registerRecordingRoutes } from "./api/recording-routes";
import { registerApiSocket } from "./api/api-socket";
import { registerCameraRoutes } from "./api/camera-routes";
import { registerErrorReplies } from "./error-replies";
import { registerFirmwareRoutes } from "./firmware/firmware-routes";
import { registerFirmwareSocket } from "./firmware/firmware-socket";
import { registerMappings } from "./pages/mapped-folders";
import { registerNetworkRoutes } from "./api/network-routes";
import { registerPages } from "./pages/page-routes";
import { registerPictureRoutes } from "./api/picture-routes";
import { registerPresetRoutes } from "./api/preset-routes";
import { registerSystemRoute } from "./firmware/system-route";
import type { Mapping } from "../settings/preferences";
import type { ServedDevice } from "./firmware/served-device";

/** A connection that sends nothing is closed soon, since it counts towards `MAX_CONNECTIONS`. */
const TIMEOUTS = { headersTimeout: 10_000, connectionsCheckingInterval: 2000 };
const HTTP_OPTIONS = { ...TIMEOUTS, IncomingMessage: WebSocketOnlyRequest as typeof IncomingMessage };

export interface HttpServerOptions {
  device: ServedDevice;
  recorder: Recorder;
  mqtt: MqttService;
  mappings: readonly Mapping[];
  dataDir: string;
  auth: AuthService;
  /** Sites whose pages count as our own. */
  trustedOrigins?: readonly string[];
  certificate?: Certificate;
  log: Log;
}

export async function buildHttpServer({
  device,
  recorder,
  mqtt,
  mappings,
  dataDir,
  auth,
  trustedOrigins = [],
  certificate,
  log,
}: HttpServerOptions): Promise<FastifyInstance> {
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

  const api = useZodSchemas(app);
  registerAuthHook(app, auth, trustedOrigins);
  registerErrorReplies(app, log);
  registerApiDocs(app);
  registerAccessRoutes(api, auth);
  registerFirmwareRoutes(api, device);
  registerFirmwareSocket(app, camera, log);
  registerSystemRoute(api, device);
  registerNetworkRoutes(api, device.network);
  registerMqttRoutes(api, mqtt);
  registerPictureRoutes(api, camera);
  registerCameraRoutes(api, camera);
  registerPresetRoutes(api, device);
  registerRecordingRoutes(api, camera, recorder);
  registerApiSocket(app, camera);
  registerPages(app);
  registerMappings(app, mappings, dataDir, log);
  return app;
}
