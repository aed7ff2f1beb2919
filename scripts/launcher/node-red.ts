import { randomBytes } from "node:crypto";
import { existsSync } from "node:fs";
import path from "node:path";
import { z } from "zod";
import { ROOT } from "../tools";
import type { CameraLogin } from "./camera";
import { DATA, readJson, writeJson, writePrivate } from "./files";
import { freePortFrom, LOOPBACK } from "./ports";
import type { Rows } from "./summary";
import type { Supervisor } from "./supervisor";

const FOLDER = path.join(DATA, "node-red");
const SETTINGS = path.join(FOLDER, "settings.js");
const FLOWS = path.join(FOLDER, "flows.json");
const EXAMPLES = ["Getting started", "MQTT"].map((name) => path.join(ROOT, `examples/${name}.json`));
const flowSchema = z.array(z.looseObject({ id: z.string(), type: z.string() }));

function writeSettings(): void {
  const lines = [
    "module.exports = {",
    '  ...require("../../scripts/launcher/node-red-settings.cjs"),',
    `  credentialSecret: "${randomBytes(32).toString("hex")}",`,
    "};",
  ];
  writePrivate(SETTINGS, `${lines.join("\n")}\n`);
}

/**
 * The flow names the camera through environment variables, which Node-RED fills in as it starts. So it
 * follows a new port or password, and from here on the files are the user's alone.
 */
function deployExample(username: string): void {
  const flow = EXAMPLES.flatMap((file) => {
    const nodes = readJson(file, flowSchema);
    if (!nodes) throw new Error(`${file} is missing. Restore it with git.`);
    return nodes;
  });
  for (const node of flow) if (node.type === "mqtt-broker") node.port = "${SWIVELCAM_MQTT_PORT}";
  const cameras = flow.filter(({ type }) => type === "swivelcam-camera");
  for (const camera of cameras) camera.url = "${SWIVELCAM_URL}";
  const credentials = cameras.map(({ id }) => [id, { username, password: "${SWIVELCAM_PASSWORD}" }]);
  writeJson(path.join(FOLDER, "flows_cred.json"), Object.fromEntries(credentials));
  writeJson(FLOWS, flow);
}

export async function startNodeRed(
  supervisor: Supervisor,
  camera: CameraLogin,
  mqttPort: number,
): Promise<Rows> {
  if (!existsSync(SETTINGS)) writeSettings();
  if (!existsSync(FLOWS)) deployExample(camera.username);
  const port = await freePortFrom(1880, LOOPBACK);
  await supervisor.start({
    name: "Node-RED",
    args: [
      require.resolve("node-red/red.js"),
      ...["--userDir", FOLDER, "--settings", SETTINGS, "--port", String(port), "--no-telemetry"],
      // The editor has no login and can run any program, so it never leaves this machine.
      ...["--define", `uiHost=${LOOPBACK}`, "--define", `nodesDir=${ROOT}`],
    ],
    env: {
      SWIVELCAM_URL: camera.url,
      SWIVELCAM_PASSWORD: camera.password,
      SWIVELCAM_MQTT_PORT: String(mqttPort),
    },
    cwd: FOLDER,
    // A flow that cannot start is mended in the editor, so that counts as ready too.
    ready: [/Server now running/, /Started flows|Waiting for missing|Flows stopped|Error loading flows/],
    noteworthy: /\[(warn|error)\] (?!Projects disabled|Encrypted credentials not found)/,
    graceMs: 10_000,
  });
  const url = `http://${LOOPBACK}:${port}`;
  return [
    ["Node-RED", url],
    ["  Example", `${url}/snapshot`],
  ];
}
