import { execFileSync } from "node:child_process";
import { chmodSync, existsSync, readFileSync, symlinkSync } from "node:fs";
import { get } from "node:http";
import path from "node:path";
import { CameraClient } from "../../core";
import { CONTROLS, CONTROL_NAMES, isFirmwareControl } from "../../core/protocol/controls";
import { meanColour, shift } from "../support/pixels";
import { folderWith } from "../support/process";
import { startServer } from "../support/server";
import { openSocket } from "../support/sockets";

let server;
let red;
const control = (name, value) =>
  server.request(`/control?var=${name}${value === undefined ? "" : `&val=${value}`}`);
const status = async () => (await server.request("/status")).json();
const send = (method, route, body) =>
  server.request(route, {
    method,
    ...(body && { headers: { "content-type": "application/json" }, body: JSON.stringify(body) }),
  });

async function reboot() {
  const restarted = server.printed(/Listening on/, server.output.length);
  expect((await control("reboot", "null")).status).toBe(200);
  await restarted;
}

beforeAll(async () => {
  const mapping = [
    { uri: "/img", path: "/www/img" },
    { uri: "/all", path: "/" },
    { uri: "/up", path: "/../" },
  ];
  const dataDir = folderWith({
    "httpd.json": { my_name: "Porch", mapping, mine: "kept" },
    "default_cam.json": { framesize: 5 },
    "www/img/a b.svg": "<svg/>",
    "private.txt": "private",
  });
  symlinkSync(path.join(dataDir, "private.txt"), path.join(dataDir, "www/img/link.txt"));
  red = path.join(dataDir, "red.png");
  execFileSync("ffmpeg", ["-v", "error", "-f", "lavfi", "-i", "color=red:320x240", "-frames:v", "1", red]);
  server = await startServer({ dataDir, sources: ["sim:still", `file:${red}`] });
});

test("/control takes every variable at both ends of its range, and /status reads it back", async () => {
  const before = await status();
  for (const name of CONTROL_NAMES.filter(isFirmwareControl)) {
    const { kind, min, max, numbering, choices } = CONTROLS[name];
    const ends = {
      number: [min, max],
      switch: [0, 1],
      choice: numbering ? [0, numbering.length - 1] : choices,
    }[kind];
    for (const value of [...ends, Number(before[name])]) {
      expect([name, (await control(name, value)).status]).toEqual([name, 200]);
      expect([name, Number((await status())[name])]).toEqual([name, value]);
    }
  }
});

test.each([
  ["frame_rate", 0, "1 to 60"],
  ["lamp", "abc", "0 to 100"],
  ["lamp", undefined, "0 to 100"],
  ["rotate", 45, "-90, 0, 90"],
  ["framesize", 22, "VGA"],
  ["xclk", 99, "2 to 32"],
  ["pan", 10, "not a variable"],
  ["nonsense", 1, "not a variable"],
  ["save_prefs", "all", "cam or conn"],
])("/control refuses %s=%s and changes nothing", async (name, value, reason) => {
  const [stateBefore, statusBefore] = [await server.state(), await status()];
  const response = await control(name, value);
  expect([response.status, (await response.json()).message]).toEqual([400, expect.stringContaining(reason)]);
  expect([await server.state(), (await status())[name]]).toEqual([stateBefore, statusBefore[name]]);
});

test("a variable with no equivalent is stored for /control, and unsupported elsewhere", async () => {
  await control("xclk", 20);
  expect((await status()).xclk).toBe(20);
  expect(await server.state()).not.toHaveProperty("xclk");
  expect((await (await server.patch({ xclk: 10 })).json()).error).toBe("unsupported");
});

test("a client that offers HTTP/2 is served in HTTP/1.1", async () => {
  const headers = { ...server.headers, connection: "Upgrade", upgrade: "h2c" };
  const reply = await new Promise((resolve) => get(`${server.url}/status`, { headers }, resolve));
  expect(reply.resume().statusCode).toBe(200);
});

test("/info has what the firmware's viewer reads", async () => {
  const info = await (await server.request("/info")).json();
  expect(info).toMatchObject({ cam_name: "Porch", rotate: 0, framesize: 5, frame_rate: 12, cam_pid: 13920 });
});

test("p answers during a stream, with a flash where autolamp asks for one", async () => {
  await server.patch({ autolamp: true, frame_rate: 2 });
  const socket = await openSocket(server, "/ws");
  socket.send("s");
  await socket.next();
  socket.send("p");
  // The still is a frame of the stream too, so it is the one that comes twice.
  const dark = meanColour(socket.received[0]).green;
  await socket.next(
    (data) =>
      meanColour(data).green > dark + 10 && socket.received.filter((other) => other.equals(data)).length > 1,
  );
  socket.close();
  await server.patch({ autolamp: false, frame_rate: 12 });
});

test("a viewer stays connected while the source is switched", async () => {
  const isRed = (data) => meanColour(data).red > 200;
  const socket = await openSocket(server, "/ws");
  socket.send("s");
  expect(isRed(await socket.next())).toBe(false);

  const state = await (await send("POST", "/api/camera/switch")).json();
  expect(state).toMatchObject({ source: `file:${red}`, name: "Porch", viewers: 1 });
  expect(state).not.toHaveProperty("lamp");
  await socket.next(isRed);

  expect((await send("POST", "/api/camera/switch", { source: "rpicam" })).status).toBe(400);
  await send("POST", "/api/camera/switch?source=sim:still");
  expect(isRed(await server.capture())).toBe(false);
  socket.close();
});

test("a preset is saved at once, outlives a reboot, and brings the view back", async () => {
  const name = "Gate/left #1";
  const route = `/api/presets/${encodeURIComponent(name)}`;
  await server.patch({ pan: 60, tilt: 80 });
  const view = await server.capture();
  expect(await (await send("PUT", route)).json()).toEqual({ name, pan: 60, tilt: 80 });
  await reboot();

  const camera = await CameraClient.connect(server.url, server.login);
  expect(camera.state).toMatchObject({ pan: 90, preset: null });
  expect(await camera.set({ preset: name, speed: 200 })).toMatchObject({
    pan: 60,
    moving: false,
    preset: name,
  });
  expect(shift(view, (await camera.snapshot()).data)).toBe(0);
  await expect(camera.set({ preset: name, pan: 1 })).rejects.toThrow("not both");
  await expect(camera.set({ preset: "Shed" })).rejects.toThrow(`one of ${name}`);
  await camera.close();

  expect((await send("DELETE", route)).status).toBe(204);
  expect((await server.request(route)).status).toBe(404);
});

test("changes last until a reboot unless they are saved, and remove_prefs undoes a save", async () => {
  await server.patch({ name: "Gate", quality: 30, lamp: 7 });
  await control("xclk", 16);
  expect((await control("save_prefs")).status).toBe(200);
  await control("quality", 40);
  await reboot();
  expect(await status()).toMatchObject({ cam_name: "Gate", quality: 30, lamp: 7, xclk: 16, framesize: 5 });
  expect(JSON.parse(readFileSync(path.join(server.dataDir, "httpd.json"), "utf8")).mine).toBe("kept");

  expect((await control("remove_prefs", "cam")).status).toBe(200);
  await reboot();
  expect(await status()).toMatchObject({ cam_name: "Gate", quality: 12, xclk: 8 });
});

test("mapping serves its folder, and nothing beyond it", async () => {
  const response = await server.request("/img/a%20b.svg");
  expect([response.headers.get("content-type"), await response.text()]).toEqual(["image/svg+xml", "<svg/>"]);
  const outside = [
    "/img/../../private.txt",
    "/img/..%2f..%2fprivate.txt",
    "/img/link.txt",
    "/all/private.txt",
  ];
  for (const route of [...outside, `/up/${path.basename(server.dataDir)}/private.txt`, "/img/absent"]) {
    // fetch would tidy the dots away before sending.
    const options = { host: "127.0.0.1", port: server.port, path: route, headers: server.headers };
    const { statusCode } = await new Promise((resolve) => get(options, (reply) => resolve(reply.resume())));
    expect([route, statusCode]).toEqual([route, 404]);
  }
});

test("reboot reaches the host only with --reboot-host", async () => {
  const bin = folderWith({ systemctl: '#!/bin/sh\necho "$@" > "$0.called"\n' });
  chmodSync(path.join(bin, "systemctl"), 0o755);
  const env = { PATH: `${bin}:${process.env.PATH}` };
  const called = path.join(bin, "systemctl.called");
  await server.stop();

  server = await startServer({ env });
  await reboot();
  expect(existsSync(called)).toBe(false);
  server = await startServer({ env, args: ["--reboot-host"] });
  await control("reboot");
  expect(readFileSync(called, "utf8")).toBe("--no-ask-password reboot\n");
});
