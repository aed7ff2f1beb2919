import type { FastifyInstance } from "fastify";
import { z } from "zod";
import type { Preset } from "../../../core/device/presets";
import { quote } from "../../../core/protocol/values";
import { changeBody } from "../schema/change-body";
import { required, text } from "../schema/parameters";
import { route } from "../schema/route";
import type { Device } from "../../device/server-device";
import { NotFoundError } from "../error-replies";

const presetSchema = z.object({ name: z.string(), pan: z.number().optional(), tilt: z.number().optional() });

export function registerPresetRoutes(app: FastifyInstance, { camera, presets }: Device): void {
  const one = {
    path: "/api/presets/{name}",
    tag: "Presets",
    params: { name: required(text("The preset's name")) },
  } as const;

  function presetNamed(name: string): Preset {
    const found = presets.all.find((preset) => preset.name === name.trim());
    if (found) return found;
    const accepts = presets.all.map((preset) => preset.name).join(", ") || "none yet";
    throw new NotFoundError(`There is no preset ${quote(name)}. These are saved: ${accepts}.`, {
      parameter: "name",
      accepts,
    });
  }

  route(app, {
    method: "GET",
    path: "/api/presets",
    tag: "Presets",
    summary: "List the presets",
    response: {
      description: "To move to one, send its name as `preset` in a change",
      schema: z.array(presetSchema),
    },
    handler: () => [...presets.all],
  });

  route(app, {
    ...one,
    method: "GET",
    summary: "One preset",
    response: { description: "Its position", schema: presetSchema },
    errors: [404],
    handler: ({ params }) => presetNamed(params.name),
  });

  route(app, {
    ...one,
    method: "PUT",
    summary: "Save the current position, or the one given",
    body: changeBody(() => camera.capabilities.controls, { pan: 120, tilt: 80 }, ["pan", "tilt"]),
    response: { description: "The saved preset", schema: presetSchema },
    errors: [422, 503],
    async handler({ params: { name }, body: { pan, tilt } }) {
      await camera.command({ command: "save_preset", name, pan, tilt });
      return presetNamed(name);
    },
  });

  route(app, {
    ...one,
    method: "DELETE",
    summary: "Delete a preset",
    response: { status: 204, description: "Deleted" },
    errors: [404, 422, 503],
    handler: ({ params }) =>
      camera.command({ command: "delete_preset", name: presetNamed(params.name).name }),
  });
}
