import type { FastifyInstance } from "fastify";
import { UnsupportedError } from "../../core/errors";
import { isRecord, parseChange } from "../../core/protocol/change";
import { parseCommand } from "../../core/protocol/commands";
import { refusal } from "../../core/protocol/values";
import type { Device } from "../device/device";

interface Named {
  Params: { name: string };
}

function fieldsOf(body: unknown): Record<string, unknown> {
  if (body === undefined || isRecord(body)) return body ?? {};
  throw refusal("body", body, "a JSON object");
}

export function registerApiRoutes(app: FastifyInstance, { camera, presets }: Device): void {
  app.get("/api/camera/status", () => camera.state);
  app.get("/api/camera/capabilities", () => camera.capabilities);
  app.patch("/api/camera", (request) => camera.set(parseChange(request.body, camera.capabilities.controls)));

  app.post("/api/camera/command", async (request, reply) => {
    await camera.command(parseCommand(request.body));
    return reply.code(204).send();
  });

  app.post<{ Querystring: { source?: unknown } }>("/api/camera/switch", (request) => {
    const sources = camera.capabilities.controls.source?.choices;
    if (!sources)
      throw new UnsupportedError("There is only one camera. Start the server with another --source.");
    const next = sources[(sources.indexOf(camera.state.source ?? "") + 1) % sources.length];
    return camera.set(parseChange({ source: request.query.source ?? fieldsOf(request.body).source ?? next }));
  });

  const presetNamed = (name: string): unknown => presets.all.find((preset) => preset.name === name.trim());
  app.get("/api/presets", () => presets.all);
  app.get<Named>(
    "/api/presets/:name",
    (request, reply) => presetNamed(request.params.name) ?? reply.callNotFound(),
  );
  app.put<Named>("/api/presets/:name", async (request) => {
    const { pan, tilt } = parseChange(fieldsOf(request.body));
    await camera.command({ command: "save_preset", name: request.params.name, pan, tilt });
    return presetNamed(request.params.name);
  });
  app.delete<Named>("/api/presets/:name", async (request, reply) => {
    await camera.command({ command: "delete_preset", name: request.params.name });
    return reply.code(204).send();
  });
}
