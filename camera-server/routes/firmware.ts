import type { FastifyInstance } from "fastify";
import { RefusedError, UnsupportedError } from "../../core/errors";
import { parseChange } from "../../core/protocol/change";
import { CONTROLS, CONTROL_NAMES, isFirmwareControl, isPictureControl } from "../../core/protocol/controls";
import type { FirmwareControlName } from "../../core/protocol/controls";
import { toWire, topicOf } from "../../core/protocol/firmware";
import { quote, refusal } from "../../core/protocol/values";
import type { Device } from "../device/device";
import type { ServedDevice } from "../system/served-device";

const NO_LAMP = -1;
/** The firmware's pages offer their widest ranges to this sensor, an OV3660. */
const SENSOR = { cam_pid: 0x3660, cam_ver: 0 };

function variablesOf({ camera, picture }: Device): Record<string, unknown> {
  const values = { ...picture.settings, ...camera.state };
  const variables = CONTROL_NAMES.filter(isFirmwareControl).map((name): [string, number] => [
    name,
    toWire(name, values[name] ?? CONTROLS[name].default),
  ]);
  return {
    ...Object.fromEntries(variables),
    lamp: values.lamp ?? NO_LAMP,
    autolamp: values.autolamp ?? false,
  };
}

async function infoOf(device: ServedDevice): Promise<Record<string, unknown>> {
  const { rotate, framesize, frame_rate } = variablesOf(device);
  return {
    cam_name: device.camera.state.name,
    rotate,
    framesize,
    frame_rate,
    ...SENSOR,
    ...(await device.system.brief()),
  };
}

function prefsOf(value: string): "cam" | "conn" {
  if (value === "" || value === "cam" || value === "conn") return value || "cam";
  throw refusal("val", value, "cam or conn");
}

/** A picture variable that the source cannot obey is stored all the same, as scripts for a board expect. */
async function setControl(
  { camera, picture }: Device,
  name: FirmwareControlName,
  value: string,
): Promise<void> {
  if (isPictureControl(name) && !camera.capabilities.controls[name])
    picture.apply(parseChange({ [name]: value }));
  else await camera.set({ [name]: value });
}

async function setVariable(device: ServedDevice, name: string, value: string): Promise<void> {
  if (isFirmwareControl(name)) return setControl(device, name, value);
  const { camera } = device;
  switch (name) {
    case "save_prefs":
    case "remove_prefs":
      return camera.command({ command: name, prefs: prefsOf(value) });
    case "reboot":
      return camera.command({ command: name });
    case "cmdout":
      return camera.command({ command: "serial", text: value });
    default:
      if (topicOf(name)) {
        device.network.stage(name, value);
        return;
      }
      throw new RefusedError(`${quote(name)} is not a variable. Try /control?var=lamp&val=50.`, {
        parameter: "var",
      });
  }
}

/** The ESP32-CAM firmware's HTTP routes. */
export function registerFirmwareRoutes(app: FastifyInstance, device: ServedDevice): void {
  app.get("/info", { config: { access: "view" } }, async ({ pass }) => ({
    ...(await infoOf(device)),
    ...(pass.level === "view" && { serial_buf: "" }),
  }));

  app.get("/status", async () => ({
    ...(await infoOf(device)),
    ...variablesOf(device),
    debug_mode: false,
    server: "swivelcam",
    ...(device.outputs.length > 0 && { pwm: device.outputs }),
  }));

  app.get<{ Querystring: { var?: unknown; val?: unknown } }>("/control", async (request, reply) => {
    const { var: name, val: value = "" } = request.query;
    if (typeof name !== "string")
      throw refusal("var", name, "one variable's name, as in /control?var=lamp&val=50");
    if (typeof value !== "string") throw refusal("val", value, "one value");
    await setVariable(device, name, value).catch((error: unknown) => {
      // The firmware's callers know only 400 for what a camera lacks.
      throw error instanceof UnsupportedError ? new RefusedError(error.message, { parameter: name }) : error;
    });
    return reply.send();
  });
}
