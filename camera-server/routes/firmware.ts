import type { FastifyInstance } from "fastify";
import type { Camera } from "../../core/camera";
import { RefusedError } from "../../core/errors";
import { CONTROLS, CONTROL_NAMES, isFirmwareControl } from "../../core/protocol/controls";
import { toWire, topicOf } from "../../core/protocol/firmware";
import { quote } from "../../core/protocol/values";
import type { CameraState } from "../../core/protocol/state";

const NO_LAMP = -1;

function firmwareStatus(state: CameraState): Record<string, unknown> {
  const variables = CONTROL_NAMES.filter(isFirmwareControl).map((name): [string, number] => [
    name,
    toWire(name, state[name] ?? CONTROLS[name].default),
  ]);
  return {
    cam_name: state.name,
    ...Object.fromEntries(variables),
    lamp: state.lamp ?? NO_LAMP,
    autolamp: state.autolamp ?? false,
  };
}

/** The ESP32-CAM firmware's HTTP routes. */
export function registerFirmwareRoutes(app: FastifyInstance, camera: Camera): void {
  app.get("/status", () => firmwareStatus(camera.state));

  app.get<{ Querystring: { var?: unknown; val?: unknown } }>("/control", async (request, reply) => {
    const { var: name, val: value } = request.query;
    if (typeof name !== "string" || !isFirmwareControl(name)) {
      const reason = typeof name === "string" && topicOf(name) ? "is not served here" : "is not a variable";
      throw new RefusedError(`${quote(name)} ${reason}. Try /control?var=lamp&val=50.`, { parameter: "var" });
    }
    await camera.set({ [name]: value ?? "" });
    return reply.send();
  });
}
