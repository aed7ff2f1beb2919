import { once } from "node:events";
import { createServer } from "node:http";
import {
  CameraClient,
  RefusedError,
  TimeoutError,
  UnreachableError,
  UnsupportedError,
  WrongPasswordError,
} from "../../core";
import { PACKAGE, freePort, runProgram } from "../support/process";
import { PASSWORD, startServer } from "../support/server";
import { startRelay } from "../support/sockets";
import { stateWhere, take } from "../support/wait";

let server;
let camera;
beforeAll(async () => {
  server = await startServer({ sources: ["sim:still"] });
  camera = await CameraClient.connect(server.url, server.login);
  await camera.set({ framesize: "QVGA" });
});
afterAll(() => camera.close());

test("sets, snapshots, and follows changes made elsewhere", async () => {
  expect(await camera.set({ lamp: "60%", pan: 120 })).toMatchObject({ lamp: 60, pan: 120, online: true });
  expect(await camera.snapshot()).toMatchObject({ width: 320, height: 240 });
  await server.patch({ tilt: 70 });
  expect(await stateWhere(camera, ({ tilt }) => tilt === 70)).toMatchObject({ lamp: 60 });
});

test("a burst of changes ends on the last", async () => {
  await Promise.all(Array.from({ length: 100 }, (_, lamp) => camera.set({ lamp })));
  expect((await server.state()).lamp).toBe(99);
});

test("all loops share one stream and the same Buffers", async () => {
  const [[first], [second]] = await Promise.all([take(camera.frames(), 1), take(camera.frames(), 1)]);
  expect(first.data).toBe(second.data);
  expect((await server.state()).viewers).toBe(1);
  await stateWhere(camera, ({ viewers }) => viewers === 0);
});

test("each failure has its type, and none shows the password", async () => {
  const nowhere = `http://admin:s3cret@127.0.0.1:${await freePort()}`;
  const failures = await Promise.all(
    [
      CameraClient.connect(nowhere),
      CameraClient.connect(server.url, { password: "s3cret" }),
      CameraClient.connect("ftp://admin:s3cret@127.0.0.1"),
      camera.set({ lamp: 101 }),
      camera.command({ command: "pwm", pin: 99, mode: "duty", value: 1 }),
      camera.set({ xclk: 20 }),
    ].map((attempt) => attempt.catch((error) => error)),
  );
  expect(failures.map((error) => error.constructor)).toEqual([
    ...[UnreachableError, WrongPasswordError, RefusedError, RefusedError, RefusedError, UnsupportedError],
  ]);
  expect(failures.map((error) => error.stack).join()).not.toContain("s3cret");
});

test("a host that never answers is a timeout", async () => {
  const mute = createServer(() => {});
  await once(mute.listen(0, "127.0.0.1"), "listening");
  await expect(CameraClient.connect(`127.0.0.1:${mute.address().port}`, { timeoutMs: 200 })).rejects.toThrow(
    TimeoutError,
  );
  mute.close().closeAllConnections();
});

test("notices a connection that goes silent, and resumes the same loop", async () => {
  const relay = await startRelay(server.port);
  const distant = await CameraClient.connect(relay.url, server.login);
  const frames = distant.frames();
  await frames.next();
  relay.goSilent();
  await stateWhere(distant, ({ online }) => !online);
  const lostAt = Date.now();
  relay.comeBack();
  for await (const frame of frames) if (frame.timestamp > lostAt) break;
  expect(distant.state).toMatchObject({ online: true, problem: null });
  await distant.close();
  await relay.close();
});

test("a closed client lets its program end", async () => {
  const script = `
    const { CameraClient } = require("homebridge-swivelcam/client");
    CameraClient.open("${server.url}").close();
    CameraClient.connect("${server.url}", { password: "${PASSWORD}" }).then(async (camera) => {
      await camera.snapshot();
      for await (const frame of camera.frames()) await camera.close();
      console.log("ended");
    });`;
  expect(await runProgram(process.execPath, ["-e", script], { cwd: PACKAGE })).toMatchObject({
    code: 0,
    output: "ended\n",
  });
});

test("reconnects after the server is killed, and the stream resumes", async () => {
  const frames = camera.frames();
  await frames.next();
  await server.stop("SIGKILL");
  await stateWhere(camera, ({ online }) => !online);
  await expect(camera.set({ lamp: 1 })).rejects.toThrow(UnreachableError);
  const lostAt = Date.now();
  server = await server.startAgain();
  for await (const frame of frames) if (frame.timestamp > lostAt) break;
  expect(camera.state.online).toBe(true);
  expect(camera.error).toBeUndefined();
});
