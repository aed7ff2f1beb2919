import { z } from "zod";
import type { Camera } from "../../../core/camera";
import { UnsupportedError } from "../../../core/errors";
import { capabilitiesSchema } from "../../../core/protocol/capabilities";
import type { ChangeInput } from "../../../core/protocol/change";
import { OUTSIDE_TRIGGERS, commandSchema, parseCommand } from "../../../core/protocol/commands";
import { stateSchema } from "../../../core/protocol/state";
import { changeSchema, refuseOtherControls } from "../schema/change-body";
import { oneOf } from "../schema/parameters";
import { CAMERA_ERRORS, empty, json } from "../schema/responses";
import type { Api } from "../schema/zod-api";
import { isRecord } from "../../../core/util/is-record";

export function registerCameraRoutes(app: Api, camera: Camera): void {
  const tags = ["Camera"];

  app.get("/api/camera/status", {
    schema: {
      tags,
      summary: "The state",
      response: { 200: json("A control that this camera lacks is absent", stateSchema) },
    },
    handler: () => camera.state,
  });

  app.get("/api/camera/capabilities", {
    schema: {
      tags,
      summary: "What this camera can do",
      response: { 200: json("Its controls with their ranges, and its commands", capabilitiesSchema) },
    },
    handler: () => camera.capabilities,
  });

  app.patch("/api/camera", {
    schema: {
      tags,
      summary: "Apply a change, which is checked as a whole first",
      documentedBody: () => changeSchema({ lamp: 50 }),
      response: { 200: json("The state, once the servos have arrived", stateSchema) },
      errors: CAMERA_ERRORS,
    },
    handler: ({ body }) => camera.set(body as ChangeInput),
  });

  app.post("/api/camera/command", {
    schema: {
      tags,
      summary: "Run a command",
      documentedBody: () => commandSchema.meta({ examples: [{ command: "save_prefs" }] }),
      response: { 204: empty("Done") },
      errors: CAMERA_ERRORS,
    },
    handler: ({ body }) => camera.command(parseCommand(body)),
  });

  app.post("/api/camera/trigger/:trigger", {
    schema: {
      tags,
      summary: "Raise motion or ring the doorbell, for an outside sensor",
      params: z.object({ trigger: oneOf(OUTSIDE_TRIGGERS).describe("What has happened") }),
      response: { 204: empty("A clip begins, and all who listen are told") },
    },
    handler: ({ params: { trigger } }) => camera.command({ command: "trigger", trigger }),
  });

  app.post("/api/camera/switch", {
    schema: {
      tags,
      summary: "Show another source; viewers stay connected",
      querystring: z.object({
        source: z
          .string()
          .optional()
          .describe("The source to show; the next one unless given here or in the body"),
      }),
      documentedBody: () => changeSchema({}, ["source"]),
      optionalBody: true,
      response: { 200: json("The state of the camera now shown", stateSchema) },
      errors: CAMERA_ERRORS,
    },
    handler({ query, body }) {
      const change = body ?? {};
      // The camera has the error for a change that is no object.
      if (!isRecord(change)) return camera.set(change);
      refuseOtherControls(change, ["source"]);
      const sources = camera.capabilities.controls.source?.choices;
      if (!sources)
        throw new UnsupportedError("There is only one camera. Start the server with another --source.");
      const next = sources[(sources.indexOf(camera.state.source ?? "") + 1) % sources.length];
      return camera.set({ source: next, ...change, ...query });
    },
  });
}
