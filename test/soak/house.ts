import { execFileSync } from "node:child_process";
import path from "node:path";
import { CameraClient } from "../../core";
import { fakeClock } from "../support/fakes/clock";
import { failingSpawn } from "../support/fakes/spawn";
import { cameraEntry, startHomebridge } from "../support/homebridge";
import { allowRecording } from "../support/hub";
import { joinBroker, startMosquitto } from "../support/mosquitto";
import { cameraNode, probe, startNodeRed } from "../support/node-red";
import { temporaryFolder } from "../support/process";
import { startServer } from "../support/server";
import { startRelay } from "../support/sockets";

/** Preferences that are set once, and must be there after every fault. */
export const SAVED = { framesize: "VGA", frame_rate: 10, saturation: 1 };
export const KEPT = { name: "Soak", keep_days: 0, keep_mb: 0, record_on_motion: true, motion_hold: 2 };

export const sendJson = (server, method, route, body = {}) =>
  server.request(route, {
    method,
    headers: { "content-type": "application/json" },
    body: JSON.stringify(body),
  });
export const savePrefs = (server) =>
  sendJson(server, "POST", "/api/camera/command", { command: "save_prefs" });

const flowFor = (camera) => [
  cameraNode(camera),
  probe("out"),
  { id: "lamp", type: "swivelcam-lamp", camera: "camera", wires: [["out"]] },
  { id: "stream", type: "swivelcam-stream", camera: "camera", autostart: true, wires: [["count"]] },
  { id: "events", type: "swivelcam-events", camera: "camera", kinds: ["motion", "state"], picture: true },
  {
    id: "count",
    type: "function",
    outputs: 1,
    func: 'if (msg.request) return { ...msg, payload: context.get("frames") ?? 0 };\ncontext.set("frames", (context.get("frames") ?? 0) + 1);',
    wires: [["out"]],
  },
];

/** A server, Mosquitto, Node-RED, Homebridge and a client, all at work. The last three reach the server by a relay. */
export async function startHouse(diskMb) {
  const disk = temporaryFolder();
  execFileSync("mount", ["-t", "tmpfs", "-o", `size=${diskMb}m`, "disk", disk]);
  const [clock, spawning] = [fakeClock(), failingSpawn()];
  const gauge = `--require "${path.join(__dirname, "gauge.cjs")}"`;
  const env = { ...spawning.env, NODE_OPTIONS: `${gauge} ${spawning.env.NODE_OPTIONS}` };
  const broker = await startMosquitto();
  const args = ["--mqtt", broker.url, "--id", "porch"];
  const server = await startServer({
    sources: ["sim:busy"],
    dataDir: disk,
    args,
    env: { ...env, ...clock.env },
  });
  await server.patch({ ...SAVED, ...KEPT });
  await savePrefs(server);
  await sendJson(server, "PUT", "/api/presets/Gate", { pan: 120 });

  const relay = await startRelay(server.port);
  const relayed = { url: relay.url, login: server.login };
  const [red, homebridge] = await Promise.all([
    startNodeRed({ env }),
    startHomebridge({ cameras: [cameraEntry(relayed)], env }),
  ]);
  await red.deploy(flowFor(relayed));
  await homebridge.printed(/Porch: Online/);
  const home = await homebridge.controller();
  const porch = await home.accessory();
  await allowRecording(home, porch);
  const client = await CameraClient.connect(relay.url, server.login);

  const house = {
    ...{ disk, clock, spawning, broker, server, relay, red, homebridge, home, porch, client, frames: 0 },
    mqtt: await joinBroker(broker, "swivelcam/porch"),
    /** Every clip that was ever listed, and that no fault was meant to remove. */
    clips: [],
    async close() {
      await client.close();
      await Promise.all([house.server.stop(), house.broker.stop(), red.stop(), homebridge.shutDown()]);
      await relay.close();
      execFileSync("umount", ["--lazy", disk]);
    },
  };
  client.watch(() => house.frames++);
  return house;
}
