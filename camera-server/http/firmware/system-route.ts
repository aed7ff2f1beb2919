import type { FastifyInstance } from "fastify";
import { z } from "zod";
import { route } from "../schema/route";
import { briefSchema } from "./system-report";
import type { ServedDevice } from "./served-device";

export function registerSystemRoute(app: FastifyInstance, { system, picture }: ServedDevice): void {
  route(app, {
    method: "GET",
    path: "/system",
    tag: "ESP32-CAM protocol",
    summary: "The machine: network, memory, storage and counters",
    response: {
      description: "The keys of firmware 5.0 and 6.0. What the machine lacks reads as 0 or empty",
      schema: briefSchema.catchall(z.unknown()),
    },
    handler: async ({ request }) => ({
      ...(await system.full(request.socket.localPort ?? 0)),
      xclk: picture.settings.xclk,
    }),
  });
}
