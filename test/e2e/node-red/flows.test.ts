import { readFileSync } from "node:fs";
import { connect, createServer } from "node:net";
import path from "node:path";
import { CameraClient } from "../../../core/client/camera-client";
import { cameraNode, exampleFlow, probe, startNodeRed } from "../../support/node-red";
import { brightness, decode, shift } from "../../support/pixels";
import { freePort, temporaryFolder } from "../../support/process";
import { PASSWORD, startServer } from "../../support/server";
import { until } from "../../support/wait";

let server;
let red;

const node = (id, properties = {}) => ({
  id,
  type: `swivelcam-${id}`,
  camera: "camera",
  wires: [["out"]],
  ...properties,
});
const deploy = (...nodes) => red.deploy([cameraNode(server), probe("out"), probe("frames"), ...nodes]);
const stream = (properties) => node("stream", { wires: [["frames"]], ...properties });
const picture = async (msg) => (await red.ask("snapshot", msg)).payload;
const viewersAre = (count) => until(async () => (await server.state()).viewers === count);

beforeAll(async () => {
  server = await startServer({ sources: ["sim:still"] });
  red = await startNodeRed({ env: { PORCH_URL: server.url, PORCH_PASSWORD: PASSWORD } });
});

beforeEach(async () => {
  const change = { name: "Porch", framesize: "QQVGA", frame_rate: 12, lamp: 0, pan: 90, tilt: 90 };
  expect((await server.patch(change)).status).toBe(200);
});

describe("lamp", () => {
  test("makes the next snapshot brighter, and passes the message through", async () => {
    await deploy(node("lamp", { wires: [["snapshot"]] }), node("snapshot"));
    const dark = await picture();
    const lit = await red.ask("lamp", { payload: 100, topic: "door" });
    expect(brightness(lit.payload)).toBeGreaterThan(brightness(dark) + 10);
    expect(lit.topic).toBe("door");
  });

  test("takes levels and words, and shows the level whoever set it", async () => {
    await deploy(node("lamp"));
    const levels = [];
    for (const payload of ["40%", "toggle", " Toggle", false, "ON", "off"]) {
      const answer = await red.ask("lamp", { payload });
      expect((await server.state()).lamp).toBe(answer.payload);
      levels.push(answer.payload);
    }
    expect(levels).toEqual([40, 0, 100, 0, 100, 0]);
    await server.patch({ lamp: 25 });
    await red.shows("lamp", "25%");
  });

  test("two toggles at once cancel out", async () => {
    await deploy({ id: "twice", type: "split", wires: [["lamp"]] }, node("lamp"));
    await red.shows("lamp", "off");
    await red.send("twice", { payload: ["toggle", "toggle"] });
    expect((await red.next("out", 2)).map(({ payload }) => payload).sort()).toEqual([0, 100]);
    expect((await server.state()).lamp).toBe(0);
  });

  test.each([
    [{ level: "35", levelType: "num" }, 35],
    [{ level: "on", levelType: "choice" }, 100],
    [{ level: "dusk.level", levelType: "msg" }, 20],
    [{ level: "dusk.level * 3", levelType: "jsonata" }, 60],
    [{ level: 45 }, 45],
  ])("reads the typed input %j", async (properties, level) => {
    await deploy(node("lamp", properties));
    await red.ask("lamp", { payload: 1, dusk: { level: 20 } });
    expect((await server.state()).lamp).toBe(level);
  });
});

describe("servo", () => {
  test("pans, and a snapshot wired next shows the new view", async () => {
    await deploy(node("servo", { wires: [["snapshot"]] }), node("snapshot"));
    const before = await picture();
    const after = await red.ask("servo", { payload: 110 });
    expect(shift(before, after.payload)).toBeLessThan(-0.1);
    await red.shows("servo", "pan 110° tilt 90°");
  });

  test("moves its configured axis, or those that an object names", async () => {
    await deploy(node("servo", { axis: "tilt" }));
    expect((await red.ask("servo", { payload: "80" })).payload).toEqual({ pan: 90, tilt: 80 });
    await red.ask("servo", { payload: { pan: 95, tilt: 85 } });
    expect(await server.state()).toMatchObject({ pan: 95, tilt: 85 });
  });
});

describe("snapshot", () => {
  test("flashes when asked, and leaves the lamp off", async () => {
    await deploy(node("snapshot"));
    const plain = await picture({ flash: false });
    expect(brightness(await picture({ flash: true }))).toBeGreaterThan(brightness(plain) + 10);
    expect((await server.state()).lamp).toBe(0);
  });

  test("can be wired straight to a file node", async () => {
    const file = { id: "file", type: "file", filename: "filename", filenameType: "msg", wires: [["out"]] };
    await deploy(node("snapshot", { wires: [["file"]] }), { ...file, overwriteFile: "true" });
    const { filename, payload, image } = await red.ask("snapshot");
    expect(filename).toMatch(/^porch_\d{8}T[\d.]+Z\.jpg$/);
    expect(image).toMatchObject({ width: 160, height: 120 });
    expect(readFileSync(path.join(red.userDir, filename))).toEqual(payload);

    const chosen = path.join(temporaryFolder(), "door.jpg");
    expect(await picture({ filename: chosen })).toEqual(readFileSync(chosen));
  });
});

describe("stream", () => {
  /** Watches beside the flow until it has `count` frames, and gives what each got during that time. */
  async function besideViewer(count) {
    await red.next("frames");
    const viewer = await CameraClient.connect(server.url, server.login);
    const direct = [];
    viewer.watch((frame) => direct.push(frame));
    await until(() => direct.length >= count).finally(() => viewer.close());
    const [from, to] = [direct[0].timestamp, direct.at(-1).timestamp];
    await until(() => red.received("frames").at(-1).image.timestamp > to);
    const flow = red
      .received("frames")
      .filter(({ image }) => image.timestamp >= from && image.timestamp <= to);
    return { direct, flow };
  }

  test("starts, sends JPEG Buffers at the camera's rate, and stops", async () => {
    await deploy(stream(), node("lamp"));
    await red.shows("stream", "stopped");
    await red.send("stream", { payload: "start", topic: "porch" });
    const { direct, flow } = await besideViewer(36);
    expect(flow.length / direct.length).toBeGreaterThan(0.8);
    expect(flow.length / direct.length).toBeLessThan(1.2);
    expect(flow.every(({ payload, topic }) => Buffer.isBuffer(payload) && topic === "porch")).toBe(true);
    expect(new Set(flow.map(({ _msgid }) => _msgid)).size).toBe(flow.length);
    expect(decode(flow[0].payload)).toHaveLength(160 * 120 * 3);

    await red.send("stream", { payload: "stop" });
    await red.shows("stream", "stopped");
    const count = red.received("frames").length;
    await viewersAre(0);
    expect(red.received("frames")).toHaveLength(count);
  });

  test("starts on deploy, and keeps to its rate limit", async () => {
    await deploy(stream({ autostart: true, maxRate: "2" }));
    const { direct, flow } = await besideViewer(24);
    const seconds = (direct.at(-1).timestamp - direct[0].timestamp) / 1000;
    expect(flow.length).toBeGreaterThan(0);
    expect(flow.length).toBeLessThanOrEqual(2 * seconds + 2);
  });
});

describe("errors", () => {
  test("a bad value reaches Catch nodes and the status, and changes nothing", async () => {
    const blank = node("servo", { id: "blank", position: "", positionType: "num" });
    await deploy(node("lamp"), node("servo"), node("snapshot"), stream(), blank);
    for (const [id, msg, words] of [
      ["lamp", { payload: 101 }, /0 to 100.*toggle/],
      ["servo", {}, /pan cannot be nothing/],
      ["servo", { payload: { pan: 10, tlit: 5 } }, /no "tlit"/],
      ["servo", { payload: { pan: 10, tilt: 500 } }, /tilt cannot be 500/],
      ["blank", {}, /pan cannot be ""/],
      ["snapshot", { flash: "maybe" }, /on, off or auto/],
      ["stream", { payload: "go" }, /start or stop/],
    ]) {
      expect((await red.ask(id, msg)).error).toMatchObject({ message: expect.stringMatching(words) });
      await red.shows(id, "bad value");
    }
    expect(red.received("out")).toEqual([]);
    expect(await server.state()).toMatchObject({ lamp: 0, pan: 90, tilt: 90 });
    await red.ask("lamp", { payload: 0 });
    await red.shows("lamp", "off");
  });

  test("a camera that is set up wrongly, or offline, says so and blocks no other", async () => {
    const offline = `http://127.0.0.1:${await freePort()}`;
    const cases = [
      ["off", { url: offline }, "offline", /127\.0\.0\.1/],
      ["login", { credentials: { password: "not-the-secret" } }, "wrong password", /password/],
      ["malformed", { url: "http://" }, "not set up", /address/],
      ["unset", { url: "${NO_SUCH_VARIABLE}" }, "not set up", /environment variable/],
      ["disabled", { d: true }, "not set up", /no camera/],
    ];
    await deploy(
      node("lamp"),
      ...cases.flatMap(([id, properties]) => [
        { ...cameraNode(server, `camera-${id}`), ...properties },
        node("lamp", { id, camera: `camera-${id}` }),
      ]),
    );
    expect((await red.ask("lamp", { payload: 5 })).payload).toBe(5);
    for (const [id, , text, words] of cases) {
      expect((await red.ask(id, { payload: "toggle" })).error.message).toMatch(words);
      expect(await red.shows(id, text)).toMatchObject({ fill: "red" });
    }
    expect(red.output).not.toContain("not-the-secret");
  });

  test("when the server is killed the flow is told, and the stream resumes by itself", async () => {
    await deploy(stream({ autostart: true }), node("lamp"), node("servo"), node("snapshot"));
    await red.shows("stream", "streaming");
    await server.stop("SIGKILL");
    for (const id of ["stream", "lamp", "servo", "snapshot"]) await red.shows(id, "offline");
    expect((await red.ask("snapshot")).error.code).toBe("unreachable");

    const count = red.received("frames").length;
    server = await server.startAgain();
    await red.next("frames", count + 3);
    await red.shows("stream", "streaming");
    await red.shows("snapshot", "ready");
    const fromStream = red.received("catch").filter(({ error }) => error.source.id === "stream");
    expect(fromStream.map(({ error }) => error.code)).toEqual(["unreachable"]);
    expect((await red.ask("lamp", { payload: 10 })).payload).toBe(10);
  });
});

describe("camera", () => {
  test("takes its address and password from the environment", async () => {
    const credentials = { username: "", password: "${PORCH_PASSWORD}" };
    await red.deploy([
      { ...cameraNode(server), url: "${PORCH_URL}", credentials },
      node("lamp"),
      probe("out"),
    ]);
    expect((await red.ask("lamp", { payload: 7 })).payload).toBe(7);
    expect(await (await fetch(`${red.url}/flows`)).text()).not.toContain("credentials");
  });

  test("all its nodes share one client, and redeploys leave no socket open", async () => {
    const open = new Set();
    let requests = "";
    const relay = createServer((socket) => {
      const upstream = connect(server.port, "127.0.0.1");
      open.add(socket);
      socket.on("data", (data) => (requests += data.toString("latin1")));
      socket.pipe(upstream).pipe(socket);
      socket.on("error", () => undefined).on("close", () => open.delete(socket) && upstream.destroy());
      upstream.on("error", () => socket.destroy());
    });
    await new Promise((resolve) => relay.listen(0, "127.0.0.1", resolve));
    const url = `http://127.0.0.1:${relay.address().port}`;
    const nodes = [
      { ...cameraNode(server), url },
      { ...cameraNode(server, "twin"), url: `${url}/` },
      ...[node("lamp"), node("servo"), node("snapshot"), stream({ autostart: true }), probe("frames")],
      stream({ id: "second", camera: "twin", autostart: true }),
    ];
    try {
      for (let round = 1; round <= 5; round++) {
        await red.deploy(nodes);
        await red.shows("stream", "streaming");
        await red.shows("second", "streaming");
        expect(requests.match(/GET \/api\/ws/g)).toHaveLength(round);
        await viewersAre(1);
      }
      await red.deploy([]);
      await until(() => open.size === 0);
    } finally {
      for (const socket of open) socket.destroy();
      relay.close();
    }
  });
});

test("the example deploys, its buttons work, and /snapshot shows the picture or why not", async () => {
  const example = exampleFlow("Getting started");
  const deployFor = (camera) =>
    red.deployFlow(
      example.map((entry) => (entry.type === "swivelcam-camera" ? cameraNode(camera, entry.id) : entry)),
    );
  const click = (name) => red.inject(example.find((entry) => entry.name === name).id);
  await deployFor(server);
  for (const [name, state] of [
    ["Lamp on", { lamp: 100 }],
    ["Lamp 30%", { lamp: 30 }],
    ["Lamp off", { lamp: 0 }],
    ["Left", { pan: 55 }],
    ["Right", { pan: 125 }],
    ["Up", { tilt: 110 }],
    ["Down", { tilt: 70 }],
    ["Centre", { pan: 90, tilt: 90 }],
    ["Start", { viewers: 1 }],
    ["Stop", { viewers: 0 }],
  ]) {
    await click(name);
    await until(async () => {
      const now = await server.state();
      return Object.entries(state).every(([key, value]) => now[key] === value);
    }, name);
  }
  const response = await fetch(`${red.url}/snapshot`);
  expect(Object.fromEntries(response.headers)).toMatchObject({ "content-type": "image/jpeg", refresh: "1" });
  expect(brightness(Buffer.from(await response.arrayBuffer()))).toBeGreaterThan(10);

  await deployFor({ url: `http://127.0.0.1:${await freePort()}` });
  const failed = await fetch(`${red.url}/snapshot`);
  expect(failed.status).toBe(503);
  expect(failed.headers.get("content-type")).toMatch(/^text\/plain/);
  expect(await failed.text()).toContain("127.0.0.1");
});
