import { once } from "node:events";
import { readFileSync, statSync } from "node:fs";
import path from "node:path";
import { jpegSize } from "../../core/jpeg/jpeg";
import { brightness, shift } from "../support/pixels";
import { descendantsOf, isAlive, runProgram } from "../support/process";
import { basicAuth, startServer } from "../support/server";
import { openSocket } from "../support/sockets";
import { until } from "../support/wait";

let server;
beforeAll(async () => (server = await startServer({ sources: ["sim:still"] })));
beforeEach(() => server.patch({ lamp: 0, autolamp: false, pan: 90, tilt: 90, framesize: "QVGA" }));

describe("the login", () => {
  test.each(["/status", "/control?var=lamp&val=9", "/capture", "/stream", "/api/camera/status"])(
    "guards %s",
    async (route) => {
      for (const headers of [{}, { authorization: basicAuth("wrong") }]) {
        expect((await fetch(server.url + route, { headers })).status).toBe(401);
      }
    },
  );

  test.each(["/ws", "/api/ws"])("guards %s", (route) =>
    expect(openSocket(server, route, { headers: {} })).rejects.toThrow("401"),
  );

  test("is made at the first start, printed once, and stored only as a hash", async () => {
    const first = await startServer({ password: null });
    const [, password] = /Password: (\S+)/.exec(first.output);
    await first.stop();
    const second = await first.startAgain();
    expect((await second.request("/status")).status).toBe(401);
    expect(
      (await second.request("/status", { headers: { authorization: basicAuth(password) } })).status,
    ).toBe(200);
    const file = path.join(second.dataDir, "access.json");
    expect(second.output + readFileSync(file, "utf8")).not.toContain(password);
    expect(statSync(file).mode & 0o077).toBe(0);
    await second.stop();
  });
});

test("/control changes the picture, and /status reads it back in the firmware's numbers", async () => {
  expect((await server.request("/control?var=framesize&val=6")).status).toBe(200);
  expect(jpegSize(await server.capture())).toEqual({ width: 400, height: 296 });
  expect(await (await server.request("/status")).json()).toMatchObject({
    framesize: 6,
    vflip: 0,
    autolamp: false,
  });
  expect((await server.state()).framesize).toBe("CIF");
});

test("a change with one bad value changes nothing", async () => {
  const before = await server.state();
  const response = await server.patch({ lamp: 70, pan: 999 });
  expect(response.status).toBe(400);
  expect(await response.json()).toMatchObject({
    error: "refused",
    parameter: "pan",
    accepts: expect.any(String),
  });
  expect(await server.state()).toEqual(before);
});

test("the very next picture shows the lamp and the move", async () => {
  const before = await server.capture();
  await server.patch({ pan: 105 });
  const panned = await server.capture();
  await server.patch({ lamp: "100%" });
  expect(brightness(await server.capture())).toBeGreaterThan(brightness(panned) + 10);
  expect(shift(before, panned)).toBeLessThan(-0.1);
});

test("a flash picture is lit, and the lamp then returns to its level", async () => {
  await server.patch({ lamp: 5, autolamp: true });
  expect(brightness(await server.capture())).toBeGreaterThan(
    brightness(await server.capture("?flash=off")) + 10,
  );
  expect((await server.state()).lamp).toBe(5);
});

test("ffmpeg plays /stream", async () => {
  const input = ["-headers", `Authorization: ${basicAuth()}\r\n`, "-i", `${server.url}/stream`];
  const { code, stdout, stderr } = await runProgram("ffmpeg", [
    ...["-v", "error", ...input, "-frames:v", "5", "-f", "framecrc", "-"],
  ]);
  expect({ code, stderr }).toEqual({ code: 0, stderr: "" });
  expect(stdout).toContain("320x240");
  await until(async () => (await server.state()).viewers === 0);
});

describe("/ws", () => {
  test("streams from s to t, once however often asked, and only to who asked", async () => {
    const [viewer, bystander] = [await openSocket(server, "/ws"), await openSocket(server, "/ws")];
    viewer.send("s");
    viewer.send(Buffer.from("s"));
    for (let count = 0; count < 3; count++) expect(jpegSize(await viewer.next())).toBeDefined();
    expect((await server.state()).viewers).toBe(1);
    await bystander.settled();
    expect(bystander.received).toEqual([]);

    bystander.send("p");
    expect(jpegSize(await bystander.next())).toEqual({ width: 320, height: 240 });
    viewer.send("t");
    await viewer.settled();
    expect((await server.state()).viewers).toBe(0);
    for (const socket of [viewer, bystander]) socket.close();
  });

  test("w needs c, and closing resets only what the socket wrote last", async () => {
    const socket = await openSocket(server, "/ws");
    socket.send(Buffer.from([0x77, 12, 1, 1, 10]));
    await socket.settled();
    expect((await server.state()).pan).toBe(90);

    socket.send("c");
    socket.send(Buffer.from([0x77, 12, 1, 1, 170]), { binary: false });
    socket.send(Buffer.from([0x77, 13, 1, 2, 2400 & 0xff, 2400 >> 8]));
    socket.send(Buffer.from([0x77, 4, 2, 2, 0, 1]));
    await socket.settled();
    expect(await server.state()).toMatchObject({ pan: 170, tilt: 180, lamp: 50 });

    await server.patch({ tilt: 40 });
    socket.close();
    await until(async () => (await server.state()).pan === 90);
    expect(await server.state()).toMatchObject({ tilt: 40, lamp: 0 });
  });
});

test("/api/ws gives the state, follows changes from anywhere, and takes its own", async () => {
  const socket = await openSocket(server, "/api/ws");
  expect(await socket.next()).toMatchObject({ type: "state", state: { lamp: 0, online: true } });
  await server.request("/control?var=lamp&val=20");
  expect(await socket.next()).toEqual({ type: "change", change: { lamp: 20 } });

  socket.send(JSON.stringify({ type: "set", id: "a", change: { lamp: "30" } }));
  expect([await socket.next(), await socket.next()]).toEqual([
    { type: "change", change: { lamp: 30 } },
    { type: "result", id: "a" },
  ]);
  socket.send(JSON.stringify({ type: "set", id: 2, change: { lamp: "abc" } }));
  expect(await socket.next()).toMatchObject({ type: "error", id: 2, parameter: "lamp" });
  socket.send("not JSON");
  expect(await socket.next()).toMatchObject({ type: "error", error: "refused" });
  socket.close();
});

test("capture runs only for a consumer, and a stop leaves nothing behind", async () => {
  await until(() => descendantsOf(server.pid).length === 0);
  const viewer = await openSocket(server, "/ws");
  viewer.send("s");
  await viewer.next();
  const children = descendantsOf(server.pid);
  expect(children).not.toEqual([]);
  const [exit] = await Promise.all([server.stop(), once(viewer, "close")]);
  expect(exit).toEqual({ code: 0, signal: null });
  expect(children.filter(({ pid }) => isAlive(pid))).toEqual([]);
});
