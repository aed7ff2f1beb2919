import websocket from "@fastify/websocket";
import { fastify } from "fastify";
import type { FastifyInstance } from "fastify";
import { WrongPasswordError } from "../core/errors";
import type { Log } from "../core/log";
import type { PasswordCheck } from "./access/password";
import type { Device } from "./device/device";
import { registerApiRoutes } from "./routes/api";
import { registerApiSocket } from "./routes/api-socket";
import { registerErrorReplies } from "./routes/errors";
import { registerFirmwareRoutes } from "./routes/firmware";
import { registerFirmwareSocket } from "./routes/firmware-socket";
import { registerMappings } from "./routes/mapping";
import { registerPictureRoutes } from "./routes/pictures";
import type { Mapping } from "./storage/preferences";

const MAX_MESSAGE_BYTES = 64 * 1024;

export interface AppParts {
  device: Device;
  mappings: readonly Mapping[];
  dataDir: string;
  /** Undefined leaves the door open. */
  password: PasswordCheck | undefined;
  log: Log;
}

export async function buildApp({
  device,
  mappings,
  dataDir,
  password,
  log,
}: AppParts): Promise<FastifyInstance> {
  const { camera } = device;
  const app = fastify({
    bodyLimit: MAX_MESSAGE_BYTES,
    requestTimeout: 30_000,
    forceCloseConnections: true,
    // A HEAD of /control would change things, and one of /stream would never end.
    exposeHeadRoutes: false,
  });
  await app.register(websocket, {
    // The firmware reads a text message as bytes, so a `w` sent as text need not be UTF-8.
    options: { maxPayload: MAX_MESSAGE_BYTES, skipUTF8Validation: true },
    preClose(done) {
      for (const socket of this.websocketServer.clients) socket.terminate();
      this.websocketServer.close(done);
    },
  });

  app.addHook("onRequest", async (request, reply) => {
    if (!password || (await password.admits(request.headers.authorization))) return;
    reply.header("www-authenticate", 'Basic realm="Swivelcam", charset="UTF-8"');
    throw new WrongPasswordError("Log in as admin, with the camera's password.");
  });
  registerErrorReplies(app, log);
  registerFirmwareRoutes(app, device);
  registerFirmwareSocket(app, camera, log);
  registerPictureRoutes(app, camera);
  registerApiRoutes(app, device);
  registerApiSocket(app, camera);
  registerMappings(app, mappings, dataDir, log);
  return app;
}
