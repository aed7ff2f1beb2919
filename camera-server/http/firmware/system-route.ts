import { z } from "zod";
import { json } from "../schema/responses";
import type { Api } from "../schema/zod-api";
import { briefSchema } from "./system-report";
import type { ServedDevice } from "./served-device";

export function registerSystemRoute(app: Api, { system, picture }: ServedDevice): void {
  app.get("/system", {
    schema: {
      tags: ["ESP32-CAM protocol"],
      summary: "The machine: network, memory, storage and counters",
      response: {
        200: json(
          "The keys of firmware 5.0 and 6.0. What the machine lacks reads as 0 or empty",
          briefSchema.catchall(z.unknown()),
        ),
      },
    },
    handler: async (request) => ({
      ...(await system.full(request.socket.localPort ?? 0)),
      xclk: picture.settings.xclk,
    }),
  });
}
