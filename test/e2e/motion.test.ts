import { once } from "node:events";
import { readFileSync } from "node:fs";
import { createServer } from "node:http";
import { CameraClient } from "../../core";
import { Device } from "../../core/device/device";
import { Lamp } from "../../core/device/lamp";
import { frameOf } from "../../core/jpeg/jpeg";
import { MotionFeature } from "../../core/motion/motion-feature";
import { startBoard } from "../support/boards";
import { makeJpeg } from "../support/jpegs";
import { cameraNode, probe, startNodeRed } from "../support/node-red";
import { decode } from "../support/pixels";
import { descendantsOf } from "../support/process";
import { startServer } from "../support/server";
import { openSocket, startRelay } from "../support/sockets";
import { stateWhere, take, until } from "../support/wait";

const PLACES = [40, 100, 160, 220].map((x) =>
  makeJpeg(`color=gray:320x240,drawbox=${x}:80:40:120:white:fill`),
);
const closers = [];
afterEach(() => Promise.all(closers.splice(0).map((close) => close())));

/** The detectors' ffmpegs that `pid` itself has started. */
function detectorsOf(pid) {
  return descendantsOf(pid).filter((child) => {
    try {
      return child.parent === pid && readFileSync(`/proc/${child.pid}/cmdline`, "utf8").includes("-lowres");
    } catch {
      return false;
    }
  });
}

async function serve(...sources) {
  const server = await startServer({ sources });
  closers.push(() => server.stop());
  return server;
}

async function connect({ url, login }, options) {
  const camera = await CameraClient.connect(url, { ...login, ...options });
  closers.push(() => camera.close());
  return camera;
}

function watch(camera) {
  const events = [];
  return { events, stop: camera.watchMotion((event) => events.push(event)) };
}

/** An MJPEG camera, in front of which something walks while `walking`. */
async function startScene() {
  const scene = { walking: true, streams: 0 };
  const server = createServer((request, response) => {
    if (request.url !== "/video") return void response.writeHead(404).end();
    response.writeHead(200, { "content-type": "multipart/x-mixed-replace; boundary=b" }).flushHeaders();
    scene.streams++;
    const timer = setInterval(() => {
      const place = scene.walking ? Math.floor(Date.now() / 230) % PLACES.length : 0;
      const jpeg = PLACES[place];
      response.write(`--b\r\nContent-Type: image/jpeg\r\nContent-Length: ${jpeg.length}\r\n\r\n`);
      response.write(Buffer.concat([jpeg, Buffer.from("\r\n")]));
    }, 50);
    response.on("close", () => clearInterval(timer));
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  closers.push(() => server.close().closeAllConnections());
  return Object.assign(scene, { url: `http://127.0.0.1:${server.address().port}/video` });
}

test("nothing that we do counts as motion, and the next walker does", async () => {
  const server = await serve("sim:still", "sim:busy");
  const camera = await connect(server);
  await camera.set({ motion_sensitivity: 100, autolamp: true, frame_rate: 20, framesize: "QVGA" });
  const { events } = watch(camera);
  await until(() => detectorsOf(server.pid).length === 1);
  const firmware = await openSocket(server, "/ws");
  const deeds = [
    () => server.capture("?flash=on").then(() => firmware.send("p")),
    () => camera.set({ lamp: 100 }),
    () => camera.set({ pan: 100, tilt: 85, speed: 20 }),
    () => server.request("/control?var=hmirror&val=1"),
    () => camera.command({ command: "pwm", pin: 12, mode: "servo", value: 70 }),
  ];
  for (const deed of deeds) {
    // Enough for the detector to be looking again.
    await take(camera.frames(), 20);
    await deed();
  }
  await firmware.next(Buffer.isBuffer);
  await take(camera.frames(), 20);
  firmware.close();
  expect(events).toEqual([]);

  await camera.set({ source: "sim:busy", pan: 90, tilt: 90 });
  await until(() => events.length > 0);
  expect(events[0].score).toBeLessThan(0.05);
  expect(events[0].box.height).toBeLessThan(0.5);
  await stateWhere(camera, ({ viewers, motion }) => motion && viewers === 0);
});

test("nor does a flash whose frames come late", async () => {
  const LATE_MS = 600;
  const lamp = new Lamp(async () => undefined);
  let litByOthers = false;
  const camera = new Device({});
  const mediaSource = {
    stream(listener) {
      const exposed = [];
      const timer = setInterval(() => {
        exposed.push({ ...frameOf(PLACES[lamp.light || litByOthers ? 3 : 0]), exposedAt: performance.now() });
        if (exposed.length > LATE_MS / 25) listener(exposed.shift());
      }, 25);
      return () => clearInterval(timer);
    },
    async snapshot() {
      const askedAt = performance.now();
      for await (const frame of camera.frames()) if (frame.exposedAt > askedAt) return frame;
    },
  };
  for (const feature of [{ dialect: "late", mediaSource }, lamp, new MotionFeature(camera)])
    camera.add(feature);
  closers.push(() => camera.close());
  const { events } = watch(camera);
  // The same change of the picture is motion when our lamp is not its cause. This also shows that the detector runs.
  await camera.set({ motion_hold: 1 });
  await until(async () => {
    litByOthers = !litByOthers;
    await take(camera.frames(), 12);
    return events.length > 0;
  });
  litByOthers = false;
  await take(camera.frames(), LATE_MS / 25 + 12);
  await stateWhere(camera, ({ motion }) => !motion);
  expect(events.splice(0)[0]).toMatchObject({ active: true });
  expect(detectorsOf(process.pid)).toHaveLength(1);

  await camera.snapshot({ flash: true });
  await take(camera.frames(), 50);
  expect(events).toEqual([]);
});

test("follow keeps up with a walker in a mirrored picture, goes home, and yields to the user", async () => {
  const camera = await connect(await serve("sim:busy"));
  await camera.command({ command: "save_preset", name: "Home", pan: 150, tilt: 85 });
  const aims = [];
  camera.on("state", (_state, { pan }) => pan && aims.push(pan));
  await camera.set({ follow: true, hmirror: true, framesize: "QVGA", motion_hold: 1 });
  await stateWhere(camera, ({ pan }) => pan > 100);
  // The walker's middle is at a tilt of about 82.
  expect(Math.abs(camera.state.tilt - 82)).toBeLessThan(5);
  expect(aims).toEqual(aims.toSorted((one, other) => one - other));

  await camera.set({ motion_zones: "0,0,100,100" });
  await stateWhere(camera, ({ preset, moving }) => preset === "Home" && !moving);

  await camera.set({ motion_zones: "none", pan: 155 });
  await stateWhere(camera, ({ motion }) => motion);
  await take(camera.frames(), 6);
  expect(camera.state).toMatchObject({ pan: 155, tilt: 85 });
});

test("a subscription ends with its socket, and the client renews it", async () => {
  const scene = await startScene();
  const server = await serve(scene.url);
  expect(await server.state()).toMatchObject({ motion: false, motion_detection: false });
  expect(descendantsOf(server.pid)).toEqual([]);

  const relay = await startRelay(server.port);
  closers.push(() => relay.close());
  const camera = await connect({ url: relay.url, login: server.login });
  const { events, stop } = watch(camera);
  await until(() => events.length === 1);
  expect([detectorsOf(server.pid).length, detectorsOf(process.pid).length]).toEqual([1, 0]);
  expect(camera.state).toMatchObject({ motion: true, motion_detection: false, viewers: 0 });

  relay.drop();
  await until(() => events.length >= 3);
  expect(events.slice(0, 3).map(({ active }) => active)).toEqual([true, false, true]);
  await until(() => camera.state.motion && detectorsOf(server.pid).length === 1);
  stop();
  await until(() => !camera.state.motion && descendantsOf(server.pid).length === 0);

  const socket = await openSocket(server, "/api/ws");
  socket.send(JSON.stringify({ type: "watch_motion", id: 1 }));
  await socket.next(({ event }) => event?.active);
  socket.terminate();
  await until(() => descendantsOf(server.pid).length === 0);
});

test("a board behind two servers has one detector", async () => {
  const board = await startBoard("A", { password: "" });
  const near = await serve(`${board.url}#pan=12&tilt=13`);
  const far = await serve(near.url.replace("//", `//admin:${encodeURIComponent(near.login.password)}@`));
  const camera = await connect(far);
  expect(camera.capabilities.controls).toHaveProperty("follow");
  watch(camera);
  await until(() => detectorsOf(near.pid).length > 0);
  expect([near.pid, far.pid, process.pid].map((pid) => detectorsOf(pid).length)).toEqual([1, 0, 0]);
  expect(board.streams).toBe(1);
});

test("the client detects for a bare camera, and outlives its ffmpeg", async () => {
  const scene = await startScene();
  const camera = await connect(scene);
  expect(camera.capabilities.controls).not.toHaveProperty("follow");
  await camera.set({ motion_detection: true, motion_hold: 1 });
  await stateWhere(camera, ({ motion }) => motion);
  scene.walking = false;
  process.kill(detectorsOf(process.pid)[0].pid, "SIGKILL");
  await stateWhere(camera, ({ motion }) => !motion);
  scene.walking = true;
  await stateWhere(camera, ({ motion }) => motion);
  await camera.close();
  expect(detectorsOf(process.pid)).toEqual([]);
});

test("a missing ffmpeg shows in the state", async () => {
  const camera = await connect(await startScene(), { ffmpeg: "/no/ffmpeg" });
  const { stop } = watch(camera);
  const state = await stateWhere(camera, ({ problem }) => problem);
  expect(state).toMatchObject({
    online: true,
    problem: expect.stringContaining("Cannot run ffmpeg (/no/ffmpeg)"),
  });
  stop();
  expect(camera.state.problem).toBeNull();
});

test("the events node starts detection only when asked, and sends the picture", async () => {
  const [scene, red] = await Promise.all([startScene(), startNodeRed()]);
  const events = (id, more) => ({
    id,
    type: "swivelcam-events",
    camera: "camera",
    wires: [[`${id}-out`]],
    ...more,
  });
  const common = [cameraNode(scene), events("all"), probe("all-out")];
  const settings = { id: "set", type: "swivelcam-settings", camera: "camera", wires: [["out"]] };
  await red.deploy([...common, settings, probe("out")]);
  await red.ask("set", { payload: { motion_hold: 1 } });
  expect(scene.streams).toBe(1); // The client's first look at what the address gives.

  await red.deploy([...common, events("asks", { kinds: ["motion"], picture: true }), probe("asks-out")]);
  const [begun] = await red.next("asks-out");
  expect(begun).toMatchObject({ topic: "motion", motion: { active: true }, image: { width: 320 } });
  expect(decode(begun.payload).length).toBeGreaterThan(0);
  expect(red.received("all-out").find(({ topic }) => topic === "motion").payload).toEqual(begun.motion);
  await red.deploy([]);
  await until(() => detectorsOf(red.pid).length === 0);
});
