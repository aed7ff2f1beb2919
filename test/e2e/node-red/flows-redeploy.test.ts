import path from "node:path";
import { cameraNode, probe, startNodeRed } from "../../support/node-red";
import { PACKAGE, folderWith } from "../../support/process";
import { startServer } from "../../support/server";
import { until } from "../../support/wait";

// Runs inside Node-RED, and prints on a signal what is open there.
const CENSUS = `
  const { Listeners } = require(${JSON.stringify(path.join(PACKAGE, "dist/core/util/listeners.js"))});
  const { add } = Listeners.prototype;
  const open = new Set();
  Listeners.prototype.add = function (listener) {
    const remove = add.call(this, listener);
    open.add(remove);
    return () => (open.delete(remove), remove());
  };
  process.on("SIGWINCH", () => {
    const sockets = process._getActiveHandles().filter(({ remotePort }) => remotePort === Number(process.env.CAMERA_PORT));
    console.log("CENSUS " + JSON.stringify({ sockets: sockets.length, listeners: open.size }));
  });`;

test("fifty redeploys leak no socket or listener", async () => {
  const server = await startServer({ sources: ["sim:still"] });
  await server.patch({ framesize: "QQVGA" });
  const census = path.join(folderWith({ "census.cjs": CENSUS }), "census.cjs");
  const NODE_OPTIONS = `${process.env.NODE_OPTIONS ?? ""} --require ${JSON.stringify(census)}`;
  const red = await startNodeRed({ env: { NODE_OPTIONS, CAMERA_PORT: String(server.port) } });

  async function count() {
    const from = red.output.length;
    process.kill(red.pid, "SIGWINCH");
    return JSON.parse((await red.printed(/CENSUS (.*)\n/, from))[1]);
  }

  async function redeploy(round, type) {
    const nodes = ["lamp", "servo", "snapshot", "stream", "settings", "events"].map((id) => ({
      ...{ id, type: `swivelcam-${id}`, camera: "camera", name: `round ${round}` },
      ...(id === "stream" ? { autostart: true } : { wires: [["out"]] }),
    }));
    // A node that is sent with its credentials counts as changed.
    const camera = { ...cameraNode(server), ...(type === "nodes" && { credentials: undefined }) };
    await red.deploy([camera, probe("out"), ...nodes], type);
    await red.shows("stream", "streaming");
    await red.ask("lamp", { payload: { level: 10, duration: 600 } });
  }

  // A partial deploy keeps the client, so a listener that a node forgets stays on it.
  await redeploy(0, "full");
  const first = await count();
  expect(Math.min(first.sockets, first.listeners)).toBeGreaterThan(0);
  for (let round = 1; round <= 25; round++) await redeploy(round, "nodes");
  expect((await count()).listeners).toBe(first.listeners);
  for (let round = 26; round <= 50; round++) await redeploy(round, "full");
  expect((await count()).listeners).toBe(first.listeners);

  await red.deploy([]);
  await until(async () => (await count()).sockets === 0, "the sockets to close");
  expect(await server.state()).toMatchObject({ lamp: 0, viewers: 0 });
  expect(red.output).not.toMatch(/MaxListeners|\[(warn|error)\] \[swivelcam/);
}, 180_000);
