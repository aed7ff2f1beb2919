import { z } from "zod";
import { RefusedError, UnsupportedError } from "../../../core/errors";
import { CONTROLS, CONTROL_NAMES, isFirmwareControl } from "../../../core/protocol/controls";
import type { FirmwareControlName } from "../../../core/protocol/controls";
import { toWire, topicOf } from "../../../core/protocol/firmware";
import { quote, refusal } from "../../../core/protocol/values";
import { CAMERA_ERRORS, empty, json } from "../schema/responses";
import type { Api } from "../schema/zod-api";
import type { ServerDevice } from "../../device/server-device";
import { briefSchema } from "./system-report";
import type { ServedDevice } from "./served-device";

const NO_LAMP = -1;
/** The firmware's pages offer their widest ranges to this sensor, an OV3660. */
const SENSOR = { cam_pid: 0x3660, cam_ver: 0 };

const infoSchema = briefSchema.extend({
  cam_name: z.string(),
  rotate: z.number(),
  framesize: z.number(),
  frame_rate: z.number(),
  cam_pid: z.number(),
  cam_ver: z.number(),
});
const statusSchema = infoSchema.extend({
  ...Object.fromEntries(CONTROL_NAMES.filter(isFirmwareControl).map((name) => [name, z.number()])),
  autolamp: z.boolean(),
  debug_mode: z.boolean(),
  server: z.literal("swivelcam"),
  pwm: z
    .array(z.looseObject({ pin: z.number() }))
    .readonly()
    .optional(),
});

type Variables = Record<Exclude<FirmwareControlName, "autolamp">, number> & { autolamp: boolean };

function variablesOf({ camera, picture }: ServerDevice): Variables {
  const values = { ...picture.settings, ...camera.state };
  const variables = CONTROL_NAMES.filter(isFirmwareControl).map((name): [string, number] => [
    name,
    toWire(name, values[name] ?? CONTROLS[name].default),
  ]);
  return {
    ...(Object.fromEntries(variables) as Record<FirmwareControlName, number>),
    lamp: values.lamp ?? NO_LAMP,
    autolamp: values.autolamp ?? false,
  };
}

async function infoOf(device: ServedDevice): Promise<z.infer<typeof infoSchema>> {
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

async function setVariable(device: ServedDevice, name: string, value: string): Promise<void> {
  const { camera } = device;
  if (isFirmwareControl(name)) {
    // A picture variable that the source cannot obey is stored all the same, as scripts for a board expect.
    await camera.set({ [name]: value }, { anyPictureControl: true });
    return;
  }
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
export function registerFirmwareRoutes(app: Api, device: ServedDevice): void {
  const tags = ["ESP32-CAM protocol"];

  app.get("/info", {
    config: { access: "view" },
    schema: {
      tags,
      summary: "The name, picture size and health, in the firmware's keys",
      response: { 200: json("A short account. Viewers get an empty serial_buf", infoSchema) },
    },
    handler: async ({ grant }) => ({
      ...(await infoOf(device)),
      ...(grant.level === "view" && { serial_buf: "" }),
    }),
  });

  app.get("/status", {
    schema: {
      tags,
      summary: "Every variable, numbered as the firmware does",
      response: { 200: json("The keys of /info, and one for each variable", statusSchema) },
    },
    handler: async () => ({
      ...(await infoOf(device)),
      ...variablesOf(device),
      debug_mode: false,
      server: "swivelcam" as const,
      ...(device.outputs.length > 0 && { pwm: device.outputs }),
    }),
  });

  app.get("/control", {
    schema: {
      tags,
      summary: "Set one variable",
      querystring: z.object({
        var: z.string().describe("The variable, such as lamp, framesize, save_prefs or reboot"),
        val: z.string().optional().describe("Its value"),
      }),
      response: { 200: empty("It is set") },
      errors: CAMERA_ERRORS,
    },
    handler: ({ query: { var: name, val: value = "" } }) =>
      setVariable(device, name, value).catch((error: unknown) => {
        // The firmware's callers know only 400 for what a camera lacks.
        throw error instanceof UnsupportedError
          ? new RefusedError(error.message, { parameter: name })
          : error;
      }),
  });
}
