import type { FastifyInstance } from "fastify";
import { CONTROLS } from "../../core/protocol/controls";
import type { ServedDevice } from "../system/served-device";

export function registerSystemRoute(app: FastifyInstance, { system, picture }: ServedDevice): void {
  app.get("/system", async (request) => ({
    ...(await system.full(request.socket.localPort ?? 0)),
    xclk: picture.settings.xclk ?? CONTROLS.xclk.default,
  }));
}
