import { randomBytes, randomInt } from "node:crypto";
import path from "node:path";
import { z } from "zod";
import { ROOT } from "../tools";
import type { CameraLogin } from "./camera";
import { DATA, readJson, writeJson } from "./files";
import { freePortFrom, LOOPBACK } from "./ports";
import type { Rows } from "./summary";
import type { Supervisor } from "./supervisor";

const FOLDER = path.join(DATA, "homebridge");
const CONFIG = path.join(FOLDER, "config.json");
const FIRST_PORT = 51826;
const CODES_THAT_HOMEKIT_REFUSES = /^((\d)\2{7}|12345678|87654321)$/;

const configSchema = z.looseObject({
  bridge: z.looseObject({ pin: z.string(), port: z.number().optional() }),
  platforms: z.array(z.looseObject({ platform: z.string(), cameras: z.array(z.looseObject({})).optional() })),
});

function randomCode(): string {
  const digits = String(randomInt(1e8)).padStart(8, "0");
  return CODES_THAT_HOMEKIT_REFUSES.test(digits) ? randomCode() : digits.replace(/(...)(..)/, "$1-$2-");
}

function newConfig(): z.infer<typeof configSchema> {
  const id = ["0E", ...(randomBytes(5).toString("hex").toUpperCase().match(/../g) ?? [])].join(":");
  return {
    bridge: { name: "Swivelcam Bridge", username: id, pin: randomCode() },
    platforms: [{ platform: "Swivelcam", cameras: [{ name: "Swivelcam" }] }],
  };
}

export async function startHomebridge(
  supervisor: Supervisor,
  camera: CameraLogin,
  lan: boolean,
): Promise<Rows> {
  const config = readJson(CONFIG, configSchema) ?? newConfig();
  // The port and the first camera's login are ours. The rest of the file is the user's.
  const port = await freePortFrom(config.bridge.port ?? FIRST_PORT, lan ? undefined : LOOPBACK);
  config.bridge.port = port;
  const ours = config.platforms.find(({ platform }) => platform === "Swivelcam")?.cameras?.[0];
  if (ours) Object.assign(ours, camera);
  writeJson(CONFIG, config);

  await supervisor.start({
    name: "Homebridge",
    args: [
      ...(lan ? [] : ["--require", path.join(ROOT, "scripts/loopback-only.cjs")]),
      path.join(ROOT, "node_modules/.bin/homebridge"),
      ...["--user-storage-path", FOLDER, "--plugin-path", ROOT, "--strict-plugin-resolution", "--no-qrcode"],
    ],
    cwd: FOLDER,
    ready: [new RegExp(`is running on port ${port}`)],
    noteworthy: /warn|error/i,
    // Homebridge saves its state at once, then idles for five seconds.
    graceMs: 2000,
  });
  return [
    ["Homebridge", lan ? `port ${port}, on every network` : `${LOOPBACK}:${port}`],
    ["  HomeKit code", config.bridge.pin],
  ];
}
