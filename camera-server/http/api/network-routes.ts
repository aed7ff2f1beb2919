import { z } from "zod";
import { json } from "../schema/responses";
import type { Api } from "../schema/zod-api";
import type { NetworkSettings } from "../../network/network-settings";
import { changeReportSchema } from "../../network/pending-network-change";

const reportSchema = changeReportSchema.extend({
  managed: z.boolean().describe("Whether the server may change Wi-Fi and the address"),
  connection_known: z.boolean().describe("Whether NetworkManager has told /system of the active connection"),
  staged: z.array(z.string()).describe("Variables that are set but not yet saved"),
});

export function registerNetworkRoutes(app: Api, network: NetworkSettings): void {
  app.get("/api/network", {
    schema: {
      tags: ["Setup"],
      summary: "Where a change of the network stands",
      response: { 200: json("The change on trial, and the last one", reportSchema) },
    },
    handler: () => network.report,
  });

  app.post("/api/network/confirm", {
    schema: {
      tags: ["Setup"],
      summary: "Keep the change that is on trial",
      response: { 200: json("The change is kept", reportSchema) },
      errors: [400, 422, 503],
    },
    async handler() {
      await network.confirm();
      return network.report;
    },
  });
}
