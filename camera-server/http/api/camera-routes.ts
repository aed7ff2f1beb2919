import type { FastifyInstance } from "fastify";
import type { Camera } from "../../../core/camera";
import { UnsupportedError } from "../../../core/errors";
import { capabilitiesSchema } from "../../../core/protocol/capabilities";
import type { ControlRanges } from "../../../core/protocol/capabilities";
import { OUTSIDE_TRIGGERS, commandSchema, parseCommand } from "../../../core/protocol/commands";
import { stateSchema } from "../../../core/protocol/state";
import { changeBody } from "../schema/change-body";
import { oneOf, required, text } from "../schema/parameters";
import { CAMERA_ERRORS, route } from "../schema/route";

export function registerCameraRoutes(app: FastifyInstance, camera: Camera): void {
  const tag = "Camera";
  const ranges = (): ControlRanges => camera.capabilities.controls;

  route(app, {
    method: "GET",
    path: "/api/camera/status",
    tag,
    summary: "The state",
    response: { description: "A control that this camera lacks is absent", schema: stateSchema },
    handler: () => camera.state,
  });

  route(app, {
    method: "GET",
    path: "/api/camera/capabilities",
    tag,
    summary: "What this camera can do",
    response: { description: "Its controls with their ranges, and its commands", schema: capabilitiesSchema },
    handler: () => camera.capabilities,
  });

  route(app, {
    method: "PATCH",
    path: "/api/camera",
    tag,
    summary: "Apply a change, whole or not at all",
    body: changeBody(ranges, { lamp: 50 }),
    response: { description: "The state, once the servos have arrived", schema: stateSchema },
    errors: CAMERA_ERRORS,
    handler: ({ body }) => camera.set(body),
  });

  route(app, {
    method: "POST",
    path: "/api/camera/command",
    tag,
    summary: "Run a command",
    body: { schema: () => commandSchema, example: { command: "save_prefs" }, read: parseCommand },
    response: { status: 204, description: "Done" },
    errors: CAMERA_ERRORS,
    handler: ({ body }) => camera.command(body),
  });

  route(app, {
    method: "POST",
    path: "/api/camera/trigger/{trigger}",
    tag,
    summary: "Raise motion or ring the doorbell, for an outside sensor",
    params: { trigger: required(oneOf("What has happened", OUTSIDE_TRIGGERS)) },
    response: { status: 204, description: "A clip begins, and all who listen are told" },
    handler: ({ params: { trigger } }) => camera.command({ command: "trigger", trigger }),
  });

  route(app, {
    method: "POST",
    path: "/api/camera/switch",
    tag,
    summary: "Show another source; viewers stay connected",
    query: { source: text("The source to show; the next one unless given here or in the body") },
    body: changeBody(ranges, {}, ["source"]),
    response: { description: "The state of the camera now shown", schema: stateSchema },
    errors: CAMERA_ERRORS,
    handler({ query, body }) {
      const sources = ranges().source?.choices;
      if (!sources)
        throw new UnsupportedError("There is only one camera. Start the server with another --source.");
      const next = sources[(sources.indexOf(camera.state.source ?? "") + 1) % sources.length];
      return camera.set({ source: query.source ?? body.source ?? next });
    },
  });
}
