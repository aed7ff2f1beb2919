import { readdirSync, rmSync } from "node:fs";
import path from "node:path";
import { filesOf } from "../../camera-server/recording/layout";
import { frameOf } from "../../core/jpeg/jpeg";
import { openPage } from "../support/browser";
import { DAY_MS, plant } from "../support/clips";
import { canMount, startServerOnDisk } from "../support/disk";
import { descendantsOf, folderWith } from "../support/process";
import { startServer } from "../support/server";
import { openSocket } from "../support/sockets";
import { probeVideo } from "../support/video";
import { until } from "../support/wait";

const openServer = (options) => startServer({ password: null, args: ["--no-auth"], ...options });
const post = (server, action) => fetch(`${server.url}/api/camera/${action}-recording`, { method: "POST" });
const list = async (server, query = "") => (await fetch(`${server.url}/api/recordings${query}`)).json();
const eventOf = async (socket, phase) => (await socket.next(({ event }) => event?.phase === phase)).event;

/** Resolves once a viewer has seen pictures for this long. */
async function watch(server, ms) {
  const socket = await openSocket(server, "/ws");
  socket.send("s");
  const end = Date.now() + ms;
  do await socket.next();
  while (Date.now() < end);
  socket.close();
}

/** Has Chromium open a clip, seek to its middle, and play to its end. */
async function play(server, { id }) {
  const page = await openPage(`${server.url}/api/recordings`);
  const result = await page.evaluate(`(async () => {
    const video = Object.assign(document.createElement("video"), { muted: true, src: "/api/recordings/${id}" });
    const next = (name) => new Promise((resolve, reject) => {
      video.addEventListener(name, resolve);
      video.onerror = () => reject(new Error(video.error.message));
    });
    await next("loadedmetadata");
    const { duration, videoWidth } = video;
    video.currentTime = duration / 2;
    await next("seeked");
    const soughtTo = video.currentTime / duration;
    video.playbackRate = 8;
    await Promise.all([next("ended"), video.play()]);
    return { duration, videoWidth, soughtTo };
  })()`);
  await page.close();
  return result;
}

const playsAs = ({ duration }, videoWidth) => ({
  duration: expect.closeTo(duration, 1),
  soughtTo: expect.closeTo(0.5),
  videoWidth,
});

describe("on one server", () => {
  let server;
  const folder = () => path.join(server.dataDir, "recordings");

  beforeAll(async () => {
    server = await openServer();
    await server.patch({ framesize: "QVGA" });
  });

  test("a clip keeps true time through a change of rate, plays, downloads and goes", async () => {
    const socket = await openSocket(server, "/api/ws");
    await server.patch({ frame_rate: 2 });
    expect(await (await post(server, "start")).json()).toMatchObject({ recording: true, viewers: 0 });
    await watch(server, 1200);
    await server.patch({ frame_rate: 15 });
    await watch(server, 1500);
    const stoppedAt = Date.now();
    socket.send(JSON.stringify({ type: "set", change: { recording: false } }));
    const { clip } = await eventOf(socket, "finished");
    await socket.next(({ change }) => change?.recording === false);
    expect(await list(server)).toEqual({ recordings: [clip], total: 1 });
    expect(Math.abs(Date.parse(clip.start) + clip.duration * 1000 - stoppedAt)).toBeLessThan(1000);
    expect(await play(server, clip)).toEqual(playsAs(clip, 320));

    const route = `/api/recordings/${clip.id}`;
    const download = await server.request(`${route}?download=on`);
    expect(download.headers.get("content-disposition")).toBe(`attachment; filename="${clip.id}.mp4"`);
    const video = Buffer.from(await download.arrayBuffer());
    expect(video).toHaveLength(clip.bytes);
    const part = await server.request(route, { headers: { range: "bytes=100-199" } });
    expect(Buffer.from(await part.arrayBuffer())).toEqual(video.subarray(100, 200));

    const thumbnail = async () =>
      frameOf(Buffer.from(await (await server.request(`${route}/thumbnail`)).arrayBuffer()));
    expect(await thumbnail()).toMatchObject({ width: 320, height: 240 });
    rmSync(filesOf(folder(), clip).thumbnail);
    expect(await thumbnail()).toMatchObject({ width: 320, height: 240 });

    expect((await server.request(route, { method: "DELETE" })).status).toBe(204);
    expect([(await server.request(route)).status, readdirSync(folder())]).toEqual([404, []]);
    await until(() => descendantsOf(server.pid).length === 0);
  });

  test("after kill -9 the clip is listed and plays, short by 2 s at most", async () => {
    await post(server, "start");
    await watch(server, 3500);
    const killedAt = Date.now();
    await server.stop("SIGKILL");
    server = await server.startAgain();
    const [clip] = (await list(server)).recordings;
    expect(killedAt - Date.parse(clip.start) - clip.duration * 1000).toBeLessThan(2000);
    expect(probeVideo(filesOf(folder(), clip).video).duration).toBeCloseTo(clip.duration, 2);
    expect(await play(server, clip)).toEqual(playsAs(clip, 320));
  });
});

test.concurrent("a passer-by starts a clip", async () => {
  const server = await openServer({ sources: ["sim:busy"] });
  const socket = await openSocket(server, "/api/ws");
  await server.patch({ framesize: "QVGA", record_on_motion: true });
  const { id } = (await eventOf(socket, "started")).clip;
  await server.patch({ record_on_motion: false });
  expect((await eventOf(socket, "finished")).clip).toMatchObject({ id, trigger: "motion" });
  await server.stop();
});

(canMount ? test.concurrent : test.skip)(
  "a full disk ends the recording with an event, and no more",
  async () => {
    const server = await startServerOnDisk({ megabytes: 4, folder: "recordings" });
    const socket = await openSocket(server, "/api/ws");

    await post(server, "start");
    await watch(server, 2000);
    server.fill();
    const { clip, message } = await eventOf(socket, "failed");
    expect(message).toMatch(/disk is full/);
    await socket.next(({ change }) => change?.recording === false);
    await until(() => socket.received.some(({ change }) => change?.storage_free < 1e5));
    expect(await play(server, clip)).toEqual(playsAs(clip, 640));
    await watch(server, 0);

    const refused = await post(server, "start");
    expect([refused.status, (await refused.json()).message]).toEqual([503, message]);
    server.free();
    expect((await post(server, "start")).status).toBe(200);
    await post(server, "stop");
    expect((await list(server)).total).toBe(2);
    await server.stop();
  },
);

test.concurrent("10,000 clips are filtered and paged", async () => {
  const dataDir = folderWith({ "settings.json": { version: 1, keep_days: 0 } });
  const first = Date.parse("2025-01-01T00:00:00Z");
  const triggers = ["manual", "motion", "motion", "doorbell"];
  for (let index = 0; index < 10_000; index++)
    plant(dataDir, first + (index * DAY_MS) / 100, triggers[index % 4]);
  const server = await openServer({ dataDir, env: { TZ: "UTC" } });

  const all = await list(server);
  expect([all.total, all.recordings.length]).toEqual([10_000, 50]);
  expect(all.recordings[0].start).toBe("2025-04-10T23:45:36.000Z");
  expect((await list(server, "?from=2025-02-01&to=2025-02-02")).total).toBe(200);
  expect((await list(server, "?trigger=manual&trigger=doorbell")).total).toBe(5000);
  expect(await list(server, "?trigger=manual&limit=5&offset=2499")).toEqual({
    recordings: [
      {
        id: "20250101T000000000Z-manual",
        start: "2025-01-01T00:00:00.000Z",
        duration: 9,
        bytes: 1,
        trigger: "manual",
      },
    ],
    total: 2500,
  });
});
