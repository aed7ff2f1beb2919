import { z } from "zod";
import { empty, json } from "../schema/responses";
import type { Api } from "../schema/zod-api";
import { mqttReportSchema } from "../../mqtt/mqtt-service";
import type { MqttService } from "../../mqtt/mqtt-service";

const line = z.string().max(256);

export function registerMqttRoutes(app: Api, mqtt: MqttService): void {
  const tags = ["Setup"];

  app.get("/api/mqtt", {
    schema: {
      tags,
      summary: "The MQTT settings, and whether the broker answers",
      response: { 200: json("Without the password", mqttReportSchema) },
    },
    handler: () => mqtt.report,
  });

  app.put("/api/mqtt", {
    schema: {
      tags,
      summary: "Store a broker, and connect to it",
      body: z
        .strictObject({
          url: line,
          username: line.optional(),
          password: line.optional().describe("If left out, it stays while the broker and the user do"),
          prefix: line.optional(),
          discovery: line.optional().describe("Home Assistant's prefix, or off"),
          id: line.optional().describe("The camera's name in topics"),
        })
        .meta({ examples: [{ url: "mqtt://127.0.0.1:1883", id: "porch" }] }),
      response: { 200: json("Stored. Ask again to see whether the broker answers", mqttReportSchema) },
      errors: [503],
    },
    async handler({ body }) {
      await mqtt.change(body);
      return mqtt.report;
    },
  });

  app.delete("/api/mqtt", {
    schema: {
      tags,
      summary: "Switch MQTT off, and forget the broker and its password",
      response: { 204: empty("MQTT is off") },
      errors: [400, 503],
    },
    handler: () => mqtt.change({}),
  });
}
