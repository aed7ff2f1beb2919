import type { FastifyInstance } from "fastify";
import { z } from "zod";
import { fields } from "../schema/body";
import { route } from "../schema/route";
import { mqttReportSchema } from "../../mqtt/mqtt-service";
import type { MqttService } from "../../mqtt/mqtt-service";

const line = z.string().max(256);

export function registerMqttRoutes(app: FastifyInstance, mqtt: MqttService): void {
  const shared = { path: "/api/mqtt", tag: "Setup" } as const;

  route(app, {
    ...shared,
    method: "GET",
    summary: "The MQTT settings, and whether the broker answers",
    response: { description: "Without the password", schema: mqttReportSchema },
    handler: () => mqtt.report,
  });

  route(app, {
    ...shared,
    method: "PUT",
    summary: "Store a broker, and connect to it",
    body: fields(
      {
        url: line,
        username: line.optional(),
        password: line.optional().describe("If left out, it stays while the broker and the user do"),
        prefix: line.optional(),
        discovery: line.optional().describe("Home Assistant's prefix, or off"),
        id: line.optional().describe("The camera's name in topics"),
      },
      { url: "mqtt://127.0.0.1:1883", id: "porch" },
    ),
    response: {
      description: "Stored. Ask again to see whether the broker answers",
      schema: mqttReportSchema,
    },
    errors: [503],
    async handler({ body }) {
      await mqtt.change(body);
      return mqtt.report;
    },
  });

  route(app, {
    ...shared,
    method: "DELETE",
    summary: "Switch MQTT off, and forget the broker and its password",
    response: { status: 204, description: "MQTT is off" },
    errors: [400, 503],
    handler: () => mqtt.change({}),
  });
}
