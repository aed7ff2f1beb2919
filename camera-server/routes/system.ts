import type { FastifyInstance } from "fastify";
import type { ServedDevice } from "../system/served-device";

export function registerSystemRoute(app: FastifyInstance, { system, picture }: ServedDevice): void {
  app.get("/system", async (request) => ({
    ...(await system.full(request.socket.localPort ?? 0)),
    xclk: picture.settings.xclk,
  }));
}
