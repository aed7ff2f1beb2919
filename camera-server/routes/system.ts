import type { FastifyInstance } from "fastify";
import type { SystemReport } from "../system/report";

export function registerSystemRoute(app: FastifyInstance, system: SystemReport): void {
  app.get("/system", (request) => system.full(request.socket.localPort ?? 0));
}
