import type { FastifyInstance } from "fastify";
import type { Network } from "../network/network";

export function registerNetworkRoutes(app: FastifyInstance, network: Network): void {
  app.get("/api/network", () => network.report);
  app.post("/api/network/confirm", async () => {
    await network.confirm();
    return network.report;
  });
}
