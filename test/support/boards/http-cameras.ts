import { setTimeout as sleep } from "node:timers/promises";
import { admits, reply, replyJson, serve } from "./http";
import { oneViewerStream } from "./multipart";
import { SENSOR_DEFAULTS, clamp, leadingInteger, startSensor } from "./sensor";

const FASTEST_PERIOD_MS = 40;

/** What the easytarget firmware and Espressif's example share: controls on one port, one stream on the next. */
function boot(board, { streamPath, lampTop, lampTicks, status, control, routes }) {
  let isCapturing = false;
  const ticks = () => lampTicks(isCapturing || board.streams > 0);
  Object.defineProperty(board.pwm, 4, { get: ticks, enumerable: true });
  const sensor = startSensor(board, () => ticks() / lampTop);
  const stream = oneViewerStream(board, sensor, () =>
    Math.max(FASTEST_PERIOD_MS, board.settings.min_frame_time ?? 0),
  );
  const onControlPort = async ({ pathname, searchParams }, response) => {
    if (pathname === "/") return reply(response, 200, "<!doctype html><title>ESP32</title>");
    if (pathname === "/status") return replyJson(response, status());
    if (pathname === "/capture") {
      isCapturing = true;
      await sleep(10);
      const jpeg = sensor.grab();
      isCapturing = false;
      return reply(response, 200, jpeg, "image/jpeg");
    }
    if (pathname in routes) {
      routes[pathname](searchParams, stream);
      return reply(response, 200);
    }
    const [name, text] = [searchParams.get("var"), searchParams.get("val")];
    if (pathname !== "/control" || name === null || text === null) return reply(response, 404);
    if (name === "reboot" && streamPath === "/") return board.reboot();
    const value = leadingInteger(text);
    const isTaken =
      control(name, value) || (!["sharpness", "denoise"].includes(name) && sensor.set(name, value));
    reply(response, isTaken ? 200 : 500);
  };
  const onStreamPort = ({ pathname }, response) => {
    if (pathname === streamPath) stream.join(response);
    else if (board.streams === 0) reply(response, 404); // Its only task is busy while it streams.
  };
  const maxHeaderSize = 512;
  return {
    servers: [
      serve(board, onControlPort, { maxHeaderSize }),
      serve(board, onStreamPort, { maxHeaderSize, isControl: false }),
    ],
  };
}

const without = (object, ...keys) =>
  Object.fromEntries(Object.entries(object).filter(([key]) => !keys.includes(key)));

export const easytarget = {
  hasStreamPort: true,
  defaults: { ...SENSOR_DEFAULTS, lamp: 0, autolamp: 0, min_frame_time: 0, xclk: 8, rotate: 0 },
  boot(board) {
    const { settings } = board;
    return boot(board, {
      streamPath: "/",
      lampTop: 511,
      lampTicks: (isSending) =>
        settings.lamp < 0 || (settings.autolamp && !isSending)
          ? 0
          : Math.round((511 * (2 ** (1 + settings.lamp / 50) - 2)) / 6),
      status: () => ({
        ...without(settings, "denoise"),
        rotate: String(settings.rotate),
        cam_name: board.name,
        code_ver: "Mar 10 2022 @ 14:00:45",
        stream_url: board.streamUrl,
      }),
      control(name, value) {
        if (name === "save_prefs") board.saved = { ...settings };
        else if (name === "clear_prefs") board.saved = undefined;
        else if (name === "lamp" && settings.lamp >= 0) settings.lamp = clamp(value, 0, 100);
        else if (name === "autolamp" && settings.lamp >= 0) settings.autolamp = value;
        else if (["min_frame_time", "xclk", "rotate"].includes(name)) settings[name] = value;
        else return false;
        return true;
      },
      routes: { "/stop": (_query, stream) => stream.stop() },
    });
  },
};

export const espressif = {
  hasStreamPort: true,
  defaults: { ...SENSOR_DEFAULTS, led_intensity: 0, xclk: 20 },
  boot(board) {
    const { settings, options } = board;
    const registers =
      (options.sensor ?? "OV2640") === "OV2640" ? { "0xd3": 8, "0x111": 0 } : { "0x3400": 1024 };
    return boot(board, {
      streamPath: "/stream",
      lampTop: 255,
      lampTicks: (isSending) => (isSending ? clamp(settings.led_intensity, 0, 255) : 0),
      status: () => ({ ...registers, pixformat: 4, ...without(settings, "denoise", "vflip") }),
      control(name, value) {
        if (name !== "led_intensity" || settings.led_intensity < 0) return false;
        settings.led_intensity = value;
        return true;
      },
      routes: { "/xclk": (query) => (settings.xclk = leadingInteger(query.get("xclk"))) },
    });
  },
};

/** A camera with one address and no controls. */
const plain = (path) => ({
  path,
  defaults: SENSOR_DEFAULTS,
  boot(board) {
    const sensor = startSensor(board, () => 0);
    const stream = oneViewerStream(board, sensor, () => FASTEST_PERIOD_MS);
    const route = ({ pathname }, response, request) => {
      if (!admits(board, "camera", request, response)) return;
      if (pathname !== path) reply(response, 404);
      else if (path.endsWith(".mjpg")) stream.join(response);
      else reply(response, 200, sensor.grab(), "image/jpeg");
    };
    return { servers: [serve(board, route)] };
  },
});

export const mjpeg = plain("/video.mjpg");
export const jpeg = plain("/picture.jpg");
