import { startBoard } from "../../support/boards";
import { cameraNode, exampleFlow, probe, startNodeRed } from "../../support/node-red";
import { startServer } from "../../support/server";
import { until } from "../../support/wait";

let server;
let red;

const deploy = (camera, properties) =>
  red.deploy([
    cameraNode(camera),
    { id: "record", type: "swivelcam-record", camera: "camera", wires: [["out"]], ...properties },
    probe("out"),
  ]);

beforeAll(async () => {
  [server, red] = await Promise.all([startServer({ sources: ["sim:still"] }), startNodeRed()]);
  await server.patch({ framesize: "QQVGA" });
});

test("the example records until it is stopped, and sends the clip with its address", async () => {
  const flow = exampleFlow("Record a clip").map((node) => {
    if (node.type === "swivelcam-camera") return cameraNode(server, node.id);
    return node.type === "debug" ? { ...probe(node.id), z: node.z, name: node.name, x: 0, y: 0 } : node;
  });
  const idOf = (name) => flow.find((node) => node.name === name).id;
  await red.deployFlow(flow);
  await red.inject(idOf("Record"));
  await until(async () => (await server.state()).recording);
  await server.patch({ recording: true });
  await red.inject(idOf("Stop early"));
  const [{ payload }] = await red.next(idOf("the clip"));
  const fetched = (url) => fetch(url, { headers: server.headers });
  expect((await (await fetched(payload.url)).arrayBuffer()).byteLength).toBe(payload.bytes);
  expect((await fetched(payload.thumbnail)).headers.get("content-type")).toBe("image/jpeg");
});

test("a duration ends the clip, and other people's clips are not sent", async () => {
  await deploy(server);
  const answer = await red.ask("record", { topic: "gate", payload: { action: "start", duration: 1 } });
  expect(answer).toMatchObject({ topic: "gate", payload: { trigger: "manual" } });
  expect(answer.payload.duration).toBeGreaterThanOrEqual(1);
  await red.shows("record", "stopped");
  await server.patch({ recording: true });
  await red.shows("record", "recording");
  await server.patch({ recording: false });
  await red.shows("record", "stopped");
  expect((await red.ask("record", { payload: "pause" })).error.message).toMatch(/start or stop/);
  expect(red.received("out")).toHaveLength(1);
});

test("a redeploy ends a timed recording", async () => {
  await deploy(server, { duration: 600 });
  await red.send("record", { payload: "start" });
  await red.shows("record", "recording, timed");
  await red.deploy([]);
  expect((await server.state()).recording).toBe(false);
});

test("a bare board fails with the cure", async () => {
  await deploy(await startBoard("C"));
  expect((await red.ask("record", { payload: "start" })).error).toMatchObject({
    code: "unsupported",
    message: expect.stringContaining("swivelcam serve --source"),
  });
});
