import { readFileSync } from "node:fs";
import path from "node:path";
import { CameraClient } from "../../core";
import { startBoard } from "../support/boards";
import { startServer } from "../support/server";

const MISSING = "v4l2:/dev/video63";
let server;

beforeAll(async () => (server = await startServer({ sources: [MISSING, "sim:still"] })));
beforeEach(() => server.patch({ source: MISSING }));

test("a change is checked against the source that it switches to", async () => {
  const answer = await server.patch({ source: "sim:still", lamp: 50 });
  expect([answer.status, await answer.json()]).toMatchObject([200, { source: "sim:still", lamp: 50 }]);
  expect((await server.patch({ source: MISSING, lamp: 10 })).status).toBe(422);
  expect(await server.state()).toMatchObject({ source: "sim:still", lamp: 50 });
});

test("so is one from the client", async () => {
  const camera = await CameraClient.connect(server.url, server.login);
  try {
    expect(await camera.set({ source: "sim:still", lamp: 20 })).toMatchObject({ lamp: 20, online: true });
    await expect(camera.set({ source: MISSING, lamp: 10 })).rejects.toMatchObject({ code: "unsupported" });
  } finally {
    await camera.close();
  }
});

test("a recording that cannot start refuses the rest of its change", async () => {
  expect((await server.patch({ recording: true, name: "Half", keep_days: 3 })).status).toBe(503);
  expect(await server.state()).toMatchObject({ name: "Swivelcam", keep_days: 30, recording: false });
});

test("so does a camera that is not yet known to have failed", async () => {
  const broken = await startServer({ args: ["--ffmpeg", "/nonexistent/ffmpeg"] });
  expect(await broken.state()).toMatchObject({ online: true });
  expect((await broken.patch({ recording: true, name: "Half" })).status).toBe(503);
  expect(await broken.state()).toMatchObject({ name: "Swivelcam" });
});

test("so does a board behind the server that has gone", async () => {
  const board = await startBoard("C");
  const relay = await startServer({ sources: [board.url] });
  const camera = await CameraClient.connect(relay.url, relay.login);
  const offline = new Promise((resolve) => camera.on("state", ({ online }) => online || resolve()));
  await board.close();
  await offline;
  await camera.close();
  expect((await relay.patch({ name: "Half", lamp: 50 })).status).toBe(502);
  expect(await relay.state()).toMatchObject({ name: "Swivelcam" });
});

test("so does a missing ffmpeg, though the board gives pictures", async () => {
  const board = await startBoard("C");
  const relay = await startServer({ sources: [board.url], args: ["--ffmpeg", "/nonexistent/ffmpeg"] });
  const answer = await relay.patch({ recording: true, name: "Half" });
  expect([answer.status, (await answer.json()).message]).toEqual([503, expect.stringMatching(/run ffmpeg/)]);
  expect(await relay.state()).toMatchObject({ name: "Swivelcam" });
});

test("a server in front of another changes nothing that the other refuses, and stores motion settings", async () => {
  const relay = await startServer({ sources: [server.url.replace("//", "//admin:correct%20horse@")] });
  const own = { name: "Front", keep_days: 2 };
  expect((await relay.patch({ source: "sim:still", lamp: 5, motion_hold: 7 })).status).toBe(200);
  expect((await relay.patch({ source: MISSING, lamp: 10, ...own })).status).toBe(422);
  expect(await relay.state()).toMatchObject({ name: "Swivelcam", keep_days: 30 });
  expect(await (await relay.patch({ source: MISSING, ...own })).json()).toMatchObject({
    source: MISSING,
    ...own,
  });
  expect(JSON.parse(readFileSync(path.join(relay.dataDir, "settings.json"), "utf8"))).toMatchObject({
    motion_hold: 7,
  });
});

test("a recording that starts with a new size is one clip", async () => {
  await server.patch({ source: "sim:still" });
  await server.patch({ recording: true, framesize: "QQVGA" });
  await server.capture();
  await server.capture();
  await server.patch({ recording: false });
  expect(await (await server.request("/api/recordings")).json()).toMatchObject({ total: 1 });
});
