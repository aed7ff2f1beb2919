import { cpSync, readdirSync, statSync } from "node:fs";
import path from "node:path";
import { PI_5, fakePwm, pwmGpio } from "../../support/fakes/pwm";
import { startMosquitto } from "../../support/mosquitto";
import { folderWith } from "../../support/process";
import { basicAuth, startServer } from "../../support/server";
import { until } from "../../support/wait";
import { CLI, call, readJson } from "../releases";

const LOGIN = { user: "owner", password: "the old password" };
const BROKER_LOGIN = { username: "porch", password: "the broker's password" };
// No value is a default, so each one proves that its file was read.
const SETTINGS = {
  ...{
    name: "Porch é",
    lamp: 40,
    autolamp: true,
    flashlamp: 70,
    framesize: "QQVGA",
    frame_rate: 5,
    quality: 20,
  },
  ...{ rotate: 90, hmirror: true, vflip: true, sharpness: 1, denoise: 2, brightness: -1, contrast: 2 },
  ...{
    saturation: -2,
    special_effect: "sepia",
    colorbar: true,
    motion_detection: true,
    motion_sensitivity: 35,
  },
  ...{ motion_hold: 7, motion_zones: "0,0,50,20; 80,60,20,40", follow: true, follow_home: "Gate" },
  ...{ record_on_motion: true, keep_days: 0, keep_mb: 0 },
};
const HANDWRITTEN = {
  "httpd.json": { mapping: [{ uri: "/notes", path: "/www" }] },
  "www/index.html": "A mapped page\n",
  "cam.json": {
    pwm: [
      { name: "lamp", pin: 17, frequency: 500, resolution: 9, invert: true },
      {
        name: "pan",
        pin: 12,
        default: 3932,
        min_us: 600,
        max_us: 2400,
        min_angle: 20,
        max_angle: 160,
        speed: 400,
      },
      {
        name: "tilt",
        pin: 13,
        chip: "1f00098000.pwm",
        channel: 1,
        default: 5898,
        invert: true,
        release_after_ms: 100,
      },
    ],
  },
};

export async function recordDataDirectory(target) {
  const pwm = fakePwm([...PI_5, pwmGpio(17)]);
  const broker = await startMosquitto(BROKER_LOGIN);
  const dataDir = folderWith(HANDWRITTEN);
  const server = await startServer({ cli: CLI, sources: ["sim:still"], dataDir, password: null, ...pwm });
  const [, first] = await server.printed(/password\W+(?:is\W+)?(\S+)\s/i);
  server.headers.authorization = basicAuth(first);
  await call(server, "PATCH", "/api/access", LOGIN);
  server.headers.authorization = basicAuth(LOGIN.password, LOGIN.user);
  const token = await call(server, "POST", "/api/tokens", { name: "Dashboard" });
  const mqtt = { url: broker.url, ...BROKER_LOGIN, prefix: "house", discovery: "ha", id: "front" };
  await call(server, "PUT", "/api/mqtt", mqtt);
  await call(server, "PUT", "/api/presets/Gate", { pan: 120, tilt: 80 });
  await call(server, "PUT", "/api/presets/Back%20door", { pan: 45.5, tilt: 100 });
  await call(server, "PATCH", "/api/camera", { ...SETTINGS, follow: false, record_on_motion: false });
  for (const query of [
    "awb&val=0",
    "save_prefs&val=cam",
    "mdns_name&val=porch",
    `port&val=${server.port}`,
    "save_prefs&val=conn",
  ])
    await call(server, "GET", `/control?var=${query}`);

  async function recordFor(writes) {
    const files = () => readdirSync(dataDir, { recursive: true }).filter((file) => file.endsWith(".part"));
    await call(server, "POST", "/api/camera/start-recording");
    const sizes = new Set();
    await until(() => {
      for (const file of files()) sizes.add(statSync(path.join(dataDir, file)).size);
      return sizes.size > writes;
    }, "the clip to grow");
  }
  await recordFor(3);
  await call(server, "POST", "/api/camera/stop-recording");
  await recordFor(4);
  await call(server, "PATCH", "/api/camera", { follow: true, record_on_motion: true });
  await until(() => readJson(dataDir, "settings.json").record_on_motion, "the settings to be written");
  const { recordings } = await call(server, "GET", "/api/recordings");
  const presets = await call(server, "GET", "/api/presets");
  await server.stop("SIGKILL");
  cpSync(dataDir, target, { recursive: true });
  return { login: LOGIN, token, port: server.port, mqtt, settings: SETTINGS, presets, clip: recordings[0] };
}
