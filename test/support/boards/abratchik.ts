import { serveSocket } from "./abratchik-socket";
import { admits, reply, replyJson, serve } from "./http";
import { SENSOR_DEFAULTS, clamp, leadingInteger, startSensor } from "./sensor";

const LAMP = { pin: 4, frequency: 50_000, resolution: 9 };
const SERVOS = [12, 13].map((pin) => ({ pin, frequency: 50, resolution: 10, default: 42 }));
const PAGES = ["/", "/camera", "/setup", "/dump"];

function boot(board) {
  const { kind, settings, options } = board;
  const hasLamp = settings.lamp >= 0;
  const outputs = options.pwm ?? [...(hasLamp ? [LAMP] : []), ...SERVOS];
  const lampTop = 2 ** (outputs[0]?.resolution ?? 1) - 1;
  for (const output of outputs) board.pwm[output.pin] = output.default ?? 0;
  const setLamp = (percent) => {
    settings.lamp = clamp(percent, 0, 100);
    board.pwm[outputs[0].pin] = Math.round((settings.lamp * lampTop) / 100);
  };
  if (hasLamp) setLamp(settings.lamp);
  const sensor = startSensor(board, () => (hasLamp ? board.pwm[outputs[0].pin] / lampTop : 0));
  const sendSerial = (text) => {
    if (kind !== "C" || options.serialCommands) board.serialOut.push(`^${text}\r\n`);
  };
  let serialBuffer = "";

  const live = () => ({
    local_time: "14:05:09, Monday, March 09 2026",
    up_time: "0:00:03:04 (d:h:m:s)",
    serial_buf: serialBuffer,
    rssi: -60,
    esp_temp: 53,
  });
  const status = () => ({
    cam_name: board.name,
    code_ver: "Jan 26 2023 @ 10:00:00",
    cam_pid: sensor.pid,
    cam_ver: 66,
    ...settings,
    autolamp: Boolean(settings.autolamp),
    ...(kind === "A" ? { stream_url: `${board.url}/view?mode=stream` } : live()),
    ...(kind === "C" ? outputs.length > 0 && { pwm: outputs } : { debug_mode: false }),
  });

  /** Says whether the firmware took it. */
  function control(name, text) {
    const value = leadingInteger(text);
    if (name === "cmdout") sendSerial(text);
    else if (name === "save_prefs" || name === "remove_prefs") {
      if (text === "cam") board.saved = name === "save_prefs" ? { ...settings } : undefined;
      return text === "cam" || text === "conn";
    } else if (name === "lamp" && hasLamp) setLamp(value);
    else if (name === "flashlamp" && hasLamp) settings.flashlamp = clamp(value, 0, 100);
    else if (name === "autolamp" && hasLamp) settings.autolamp = value;
    else if (["xclk", "rotate", "frame_rate"].includes(name)) settings[name] = value;
    else return sensor.set(name, value);
    return true;
  }

  const server = serve(board, ({ pathname, searchParams }, response, request) => {
    const isKnown = [...PAGES, "/view", "/status", "/info", "/system", "/control"].includes(pathname);
    if (!isKnown) return reply(response, kind === "C" ? 404 : 500);
    if (!admits(board, kind === "C" ? "Login Required" : "asyncesp", request, response)) return;
    if (pathname === "/status") return replyJson(response, status());
    if (pathname === "/info") return replyJson(response, { cam_name: board.name, rotate: settings.rotate });
    if (pathname === "/system") {
      const base_version = kind === "C" ? "6.0" : "5.0";
      return replyJson(response, {
        cam_name: board.name,
        base_version,
        active_streams: board.streams,
        ...live(),
      });
    }
    if (pathname !== "/control") {
      const isPage = pathname !== "/view" || ["stream", "still"].includes(searchParams.get("mode"));
      return reply(response, isPage ? 200 : 400, "<!doctype html><title>ESP32</title>");
    }
    const [name, text] = [searchParams.get("var"), searchParams.get("val") ?? ""];
    if (name === "frame_rate" && leadingInteger(text) === 0) return board.reboot(); // It divides by zero.
    if (name !== "reboot") return reply(response, control(name, text) ? 200 : 400);
    if (kind !== "C") reply(response, 200);
    setImmediate(board.reboot);
  });

  return {
    servers: [server],
    halt: serveSocket(board, server, { sensor, outputs, setLamp, sendSerial }),
    serialIn(line) {
      if (line.startsWith("#")) serialBuffer = line.slice(1).trim().slice(0, 63);
    },
  };
}

export const A = {
  boot,
  defaults: { ...SENSOR_DEFAULTS, xclk: 8, rotate: 0, frame_rate: 12, lamp: 0, flashlamp: 100, autolamp: 1 },
};
export const B = { ...A, password: "admin" };
export const C = B;
