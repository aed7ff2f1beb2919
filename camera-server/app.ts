import websocket from "@fastify/websocket";
import { fastify } from "fastify";
import type { FastifyInstance } from "fastify";
import type { Camera } from "../core/camera";
import { WrongPasswordError } from "../core/errors";
import type { Log } from "../core/log";
import type { PasswordCheck } from "./access/password";
import { registerApiRoutes } from "./routes/api";
import { registerApiSocket } from "./routes/api-socket";
import { registerErrorReplies } from "./routes/errors";
import { registerFirmwareRoutes } from "./routes/firmware";
import { registerFirmwareSocket } from "./routes/firmware-socket";
import { registerPictureRoutes } from "./routes/pictures";

const MAX_MESSAGE_BYTES = 64 * 1024;

export interface AppParts {
  camera: Camera;
  /** Undefined leaves the door open. */
  password: PasswordCheck | undefined;
  log: Log;
}

export async function buildApp({ camera, password, log }: AppParts): Promise<FastifyInstance> {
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
  registerFirmwareRoutes(app, camera);
  registerFirmwareSocket(app, camera, log);
  registerPictureRoutes(app, camera);
  registerApiRoutes(app, camera);
  registerApiSocket(app, camera);
  return app;
}
