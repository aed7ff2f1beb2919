import { z } from "zod";
import type { Preset } from "../../../core/device/presets";
import { parseChange } from "../../../core/protocol/change";
import { quote } from "../../../core/protocol/values";
import { changeSchema, refuseOtherControls } from "../schema/change-body";
import { empty, json } from "../schema/responses";
import type { Api } from "../schema/zod-api";
import type { ServerDevice } from "../../device/server-device";
import { NotFoundError } from "../error-replies";

const presetSchema = z.object({ name: z.string(), pan: z.number().optional(), tilt: z.number().optional() });

export function registerPresetRoutes(app: Api, { camera, presets }: ServerDevice): void {
  const tags = ["Presets"];
  const params = z.object({ name: z.string().describe("The preset's name") });

  function presetNamed(name: string): Preset {
    const found = presets.all.find((preset) => preset.name === name.trim());
    if (found) return found;
    const accepts = presets.all.map((preset) => preset.name).join(", ") || "none yet";
    throw new NotFoundError(`There is no preset ${quote(name)}. These are saved: ${accepts}.`, {
      parameter: "name",
      accepts,
    });
  }

  app.get("/api/presets", {
    schema: {
      tags,
      summary: "List the presets",
      response: { 200: json("To move to one, send its name as `preset` in a change", z.array(presetSchema)) },
    },
    handler: () => [...presets.all],
  });

  app.get("/api/presets/:name", {
    schema: {
      tags,
      summary: "One preset",
      params,
      response: { 200: json("Its position", presetSchema) },
      errors: [404],
    },
    handler: ({ params }) => presetNamed(params.name),
  });

  app.put("/api/presets/:name", {
    schema: {
      tags,
      summary: "Save the current position, or the one given",
      params,
      documentedBody: () => changeSchema({ pan: 120, tilt: 80 }, ["pan", "tilt"]),
      optionalBody: true,
      response: { 200: json("The saved preset", presetSchema) },
      errors: [422, 503],
    },
    async handler({ params: { name }, body }) {
      const { pan, tilt, ...others } = parseChange(body ?? {}, camera.capabilities.controls);
      refuseOtherControls(others, ["pan", "tilt"]);
      await camera.command({ command: "save_preset", name, pan, tilt });
      return presetNamed(name);
    },
  });

  app.delete("/api/presets/:name", {
    schema: {
      tags,
      summary: "Delete a preset",
      params,
      response: { 204: empty("Deleted") },
      errors: [404, 422, 503],
    },
    handler: ({ params }) =>
      camera.command({ command: "delete_preset", name: presetNamed(params.name).name }),
  });
}
