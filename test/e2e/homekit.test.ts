import { readFileSync } from "node:fs";
import { jpegSize } from "../../core/jpeg/jpeg";
import { cameraEntry, startHomebridge } from "../support/homebridge";
import { brightness, difference } from "../support/pixels";
import { isAlive } from "../support/process";
import { startServer } from "../support/server";
import { decodeVideo } from "../support/srtp-viewer";
import { until } from "../support/wait";

const NO_RESPONSE = -70402;
let server, homebridge, home, porch;

const lamp = async () => (await server.state()).lamp;
const ticksBetween = (first, last) => (last.timestamp - first.timestamp) | 0;
const portIsOpen = (port) =>
  ["udp", "udp6"].some((table) =>
    new RegExp(`^ *\\d+: \\w+:${port.toString(16).padStart(4, "0")} `, "im").test(
      readFileSync(`/proc/net/${table}`, "utf8"),
    ),
  );
const nothingRuns = () =>
  until(async () => homebridge.ffmpegs().length === 0 && (await server.state()).viewers === 0, "all to stop");
const shapeBecomes = (viewer, shape) =>
  until(async () => {
    await viewer.more(2);
    const { width, height } = viewer.picture();
    return `${width}x${height}` === shape;
  }, `video of ${shape}`);

beforeAll(async () => {
  server = await startServer({ sources: ["sim:still"] });
  await server.patch({ framesize: "QVGA" });
  homebridge = await startHomebridge({
    cameras: [cameraEntry(server, { warm: "never" }), cameraEntry(server, { name: "Warm" })],
  });
  await homebridge.printed(/Porch: Online/);
  await homebridge.printed(/Video is encoded with/);
  home = await homebridge.controller();
  porch = await home.accessory();
});

test("dimming the lamp brightens the next snapshot", async () => {
  const dark = await porch.snapshot();
  expect(jpegSize(dark)).toEqual({ width: 320, height: 240 });
  expect(await home.write({ [porch.brightness]: 80, [porch.on]: true })).toBe(0);
  expect(await lamp()).toBe(80);
  expect(brightness(await porch.snapshot())).toBeGreaterThan(brightness(dark) + 10);

  await home.write({ [porch.on]: false });
  expect(await lamp()).toBe(0);
  await home.write({ [porch.on]: true });
  expect(await lamp()).toBe(80);
});

test("Home hears of a lamp that is changed elsewhere", async () => {
  const pushed = await (await homebridge.controller()).follow([porch.on, porch.brightness]);
  await server.patch({ lamp: 33 });
  await until(() => pushed[porch.brightness] === 33);
  await server.patch({ lamp: 0 });
  await until(() => pushed[porch.on] === 0);
  expect((await home.read(porch.brightness)).value).toBe(33);
});

test("a snapshot is turned by rotate, and does not fire the flash", async () => {
  const plain = await porch.snapshot();
  await server.patch({ rotate: 90, autolamp: true });
  const turned = await until(async () => {
    const picture = await porch.snapshot();
    return jpegSize(picture).width === 240 && picture;
  });
  await server.patch({ rotate: 0, autolamp: false });
  expect(Math.abs(brightness(turned) - brightness(plain))).toBeLessThan(5);
});

test.each(["127.0.0.1", "::1"])("live video to %s decrypts and decodes", async (address) => {
  const viewer = await porch.stream({ address, mtu: 600 });
  const units = await viewer.more(15);
  await until(() => viewer.reports.length >= 2);
  await viewer.stop();

  expect(viewer.faults).toEqual([]);
  expect(viewer.largestPacket).toBe(600);
  expect(units[0].payloads[0][0] & 0x1f).toBe(24);
  expect(units[0].nals.slice(0, 3).map((nal) => nal[0] & 0x1f)).toEqual([7, 8, 5]);
  const pictures = decodeVideo(units);
  expect(pictures).toHaveLength(units.length);
  expect(pictures.at(-1)).toMatchObject({ width: 320, height: 240 });
  expect(difference(pictures.at(-1).data, await server.capture())).toBeLessThan(6);
  await nothingRuns();
  expect(portIsOpen(viewer.senderPort)).toBe(false);
});

test("packets are at most 1200 bytes, and come from the announced address", async () => {
  const viewer = await porch.stream({ mtu: 1378 });
  await viewer.more(2);
  const port = viewer.senderPort.toString(16).padStart(4, "0");
  expect(readFileSync("/proc/net/udp", "utf8")).toMatch(new RegExp(`: 0100007F:${port} `, "i"));
  await viewer.stop();
  expect(viewer).toMatchObject({ largestPacket: 1200, senderAddress: viewer.announcedAddress });
  await nothingRuns();
});

test("a snapshot far larger than Home asks for is shrunk", async () => {
  expect(jpegSize(await porch.snapshot(160, 120))).toEqual({ width: 160, height: 120 });
  expect(jpegSize(await porch.snapshot(240, 180))).toEqual({ width: 320, height: 240 });
});

test("on a slow camera the clock is true, and keyframes come unasked, at the first report and on request", async () => {
  await server.patch({ frame_rate: 4 });
  const started = Date.now();
  const viewer = await porch.stream({ isDeaf: true });
  const keyframes = () => viewer.units.filter(({ keyframe }) => keyframe);
  await until(() => keyframes().length === 2);
  viewer.startReporting();
  await until(() => keyframes().length === 3);
  viewer.requestKeyframe();
  await until(() => keyframes().length === 4);
  await viewer.stop();
  await server.patch({ frame_rate: 12 });

  const [first, unasked, atReport, requested] = keyframes();
  expect(ticksBetween(first, unasked) / 90).toBeGreaterThan(2500);
  expect(ticksBetween(first, unasked) / 90).toBeLessThanOrEqual(4000);
  expect(ticksBetween(unasked, atReport) / 90).toBeLessThan(2500);
  expect(ticksBetween(atReport, requested) / 90).toBeLessThan(2500);
  const report = viewer.reports.at(-1);
  const wallClockOf = (unit) => report.wallClock + ticksBetween(report, unit) / 90;
  expect(wallClockOf(first)).toBeGreaterThan(started - 100);
  expect(wallClockOf(requested)).toBeLessThan(Date.now() + 100);
});

test("video follows a reconfigure, the camera's size and rotate", async () => {
  const viewer = await porch.stream();
  await shapeBecomes(viewer, "320x240");
  await viewer.reconfigure({ width: 320, height: 180, kbps: 132 });
  await shapeBecomes(viewer, "240x180");
  await until(() => homebridge.ffmpegs().length === 1);
  await server.patch({ framesize: "240X240" });
  await shapeBecomes(viewer, "180x180");
  await server.patch({ framesize: "QVGA", rotate: -90 });
  await shapeBecomes(viewer, "134x180");
  await server.patch({ rotate: 0 });
  await viewer.stop();
  expect(viewer.faults).toEqual([]);
  await nothingRuns();
});

test("viewers share an encoder, which is replaced when it dies and ends when they vanish", async () => {
  const phone = await homebridge.controller();
  const camera = await phone.accessory();
  const viewers = [await camera.stream(), await camera.stream(), await camera.stream()];
  await viewers[2].more(3);
  expect(homebridge.ffmpegs()).toHaveLength(1);
  expect((await server.state()).viewers).toBe(1);

  process.kill(homebridge.ffmpegs()[0].pid, "SIGKILL");
  await homebridge.printed(/Restarting the video encoder/);
  for (const viewer of viewers) {
    const units = await viewer.more(5);
    expect(decodeVideo(units)).toHaveLength(units.length);
  }
  expect(viewers.map(({ senderPort }) => portIsOpen(senderPort))).toEqual([true, true, true]);
  await phone.close();
  await nothingRuns();
  expect(viewers.map(({ senderPort }) => portIsOpen(senderPort))).toEqual([false, false, false]);
});

test("an outage shows as offline, and the stream then resumes in the same session", async () => {
  const viewer = await porch.stream();
  await viewer.more(3);
  const from = homebridge.output.length;
  await server.stop("SIGKILL");
  await homebridge.printed(/Porch: Offline/, from);

  const offline = await porch.snapshot();
  expect(jpegSize(offline)).toEqual({ width: 640, height: 360 });
  await until(
    async () =>
      (await viewer.more(1)) && Math.abs(brightness(viewer.picture().data) - brightness(offline)) < 4,
  );
  expect(viewer.picture()).toMatchObject({ width: 320, height: 240 });
  expect(await home.write({ [porch.brightness]: 10 })).toBe(NO_RESPONSE);
  expect((await home.read(porch.on)).status).toBe(NO_RESPONSE);

  server = await server.startAgain();
  await server.patch({ framesize: "QVGA", lamp: 100 });
  const live = await server.capture();
  expect(difference(offline, live)).toBeGreaterThan(20);
  await until(async () => (await viewer.more(3)) && difference(viewer.picture().data, live) < 6);
  await viewer.stop();
  expect(viewer.faults).toEqual([]);
  await nothingRuns();
});

test("a snapshot readies an encoder, whose keyframe starts the next stream", async () => {
  const warm = await home.accessory("Warm");
  await warm.snapshot();
  const [encoder] = await until(() => homebridge.ffmpegs().length === 1 && homebridge.ffmpegs());
  const first = await warm.stream();
  await first.more(3);
  await first.stop();

  // A frozen encoder shows that the first picture was already held.
  process.kill(encoder.pid, "SIGSTOP");
  const second = await warm.stream();
  await until(() => second.units.length > 0);
  expect(homebridge.ffmpegs()).toEqual([encoder]);
  process.kill(encoder.pid, "SIGCONT");
  const units = await second.more(5);
  expect(decodeVideo(units)).toHaveLength(units.length);
  expect(units.slice(1).every((unit, index) => ticksBetween(units[index], unit) > 0)).toBe(true);
  await second.stop();
});

test("a shutdown in mid-stream leaves nothing behind", async () => {
  // One encoder waits for a tap on the warm camera, and one serves the stream.
  await (await home.accessory("Warm")).snapshot();
  const viewer = await porch.stream();
  await viewer.more(2);
  await until(() => homebridge.ffmpegs().length >= 2, "both encoders");
  const encoders = homebridge.ffmpegs();
  expect(encoders).toHaveLength(2);
  const exited = homebridge.shutDown();
  await nothingRuns();
  // Homebridge idles before it exits, so it was the plugin that cleaned up.
  expect(isAlive(homebridge.pid)).toBe(true);
  expect(encoders.filter(({ pid }) => isAlive(pid))).toEqual([]);
  await exited;
  expect(homebridge.output).not.toMatch(/Error|SwivelcamWarning|This plugin|correct horse/);
});
