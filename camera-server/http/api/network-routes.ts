import type { FastifyInstance } from "fastify";
import { z } from "zod";
import { route } from "../schema/route";
import type { NetworkSettings } from "../../network/network-settings";
import { changeReportSchema } from "../../network/pending-network-change";

const reportSchema = changeReportSchema.extend({
  managed: z.boolean().describe("Whether the server may change Wi-Fi and the address"),
  connection_known: z.boolean().describe("Whether NetworkManager has told /system of the active connection"),
  staged: z.array(z.string()).describe("Variables that are set but not yet saved"),
});

export function registerNetworkRoutes(app: FastifyInstance, network: NetworkSettings): void {
  route(app, {
    method: "GET",
    path: "/api/network",
    tag: "Setup",
    summary: "Where a change of the network stands",
    response: { description: "The change on trial, and the last one", schema: reportSchema },
    handler: () => network.report,
  });

  route(app, {
    method: "POST",
    path: "/api/network/confirm",
    tag: "Setup",
    summary: "Keep the change that is on trial",
    response: { description: "The change is kept", schema: reportSchema },
    errors: [400, 422, 503],
    async handler() {
      await network.confirm();
      return network.report;
    },
  });
}
