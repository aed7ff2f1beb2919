import {
  existsSync,
  mkdirSync,
  readFileSync,
  statSync,
  symlinkSync,
  truncateSync,
  writeFileSync,
} from "node:fs";
import path from "node:path";
import { openPage } from "../../support/browser";
import { DAY_MS, clipIdsOf, daysAgo, plant, recordClip } from "../../support/clips";
import { canMount, startServerOnDisk } from "../../support/disk";
import { withFakeTimers } from "../../support/fakes/timers";
import { folderWith, temporaryFolder } from "../../support/process";
import { startServer, swivelcam, withSmallPictures } from "../../support/server";
import { until } from "../../support/wait";

const openServer = (options) =>
  withFakeTimers(startServer, { password: null, args: ["--no-auth"], ...options });
/** Limits take effect once they have rested for this long. */
const REST_MS = 3000;
const list = async (server) => (await server.request("/api/recordings")).json();
const onSmallDisk = canMount ? test.concurrent : test.skip;
const threeClips = (dataDir) => [2, 90, 400].map((days) => plant(dataDir, daysAgo(days), "motion", 2e6).id);

/** Resolves when a server that is started now has removed an old clip. The `earlier` ones have then had their turn. */
async function afterTheFirstRemovals(...earlier) {
  await Promise.all(earlier.map((server) => server.advance(REST_MS)));
  const dataDir = folderWith({ "settings.json": { version: 1, motion_hold: 5 } });
  const { id } = plant(dataDir, daysAgo(90));
  const server = await openServer({ dataDir });
  await server.advance(REST_MS);
  await server.printed(new RegExp(`Removed the clip ${id}: it is older than keep_days \\(30\\)`));
  expect(await server.state()).toMatchObject({ storage_warning: null });
  await server.stop();
}

test.concurrent("the limits remove the oldest clips, and no other file", async () => {
  const dataDir = folderWith({ "settings.json": { version: 1, keep_days: 60 }, "precious.mp4": "mine" });
  const [ancient, old, recent, newest] = [90, 45, 2, 1].map((days) =>
    plant(dataDir, Date.now() - days * DAY_MS, "motion", 2e6),
  );
  const strangers = [`${ancient.video}.bak`, path.join(ancient.folder, "holiday.mp4")];
  for (const file of [...strangers, ancient.thumbnail]) writeFileSync(file, "mine");
  const link = ancient.video.replace("motion", "manual");
  symlinkSync(path.join(dataDir, "precious.mp4"), link);
  const left = () => [ancient, old, recent, newest].map(({ video }) => existsSync(video));

  const server = await openServer({ dataDir });
  await server.advance(REST_MS);
  await until(async () => (await list(server)).total < 4);
  expect(left()).toEqual([false, true, true, true]);
  await server.patch({ keep_mb: 1 });
  await server.advance(REST_MS);
  await until(async () => (await list(server)).total === 1);
  expect(left()).toEqual([false, false, false, true]);
  expect([...strangers, link, ancient.thumbnail].map(existsSync)).toEqual([true, true, true, false]);
  await server.printed(new RegExp(`Removed the clip ${recent.id}: the clips take more than keep_mb`));
});

test("while the limits are not known, every clip stays and the log says how to set them", async () => {
  const servers = [];
  for (const text of [
    undefined,
    "",
    "{}",
    '{ "keep_days": 0 "keep_mb": 0 }',
    '{ "version": 1, "keep_days": "for ever", "keep_mb": 9000 }',
    '{ "version": 1, "keep_days": 30, "keep_mb": 0, "keep_day": 0 }',
    '{ "version": 1, "retention": 0 }',
    '{ "version": 1, "keep_days": 0, "keep_mb": 0, "keep_days": 30 }',
  ]) {
    const dataDir = folderWith(text === undefined ? {} : { "settings.json": text });
    const ids = threeClips(dataDir);
    servers.push(Object.assign(await openServer({ dataDir }), { ids }));
  }
  await afterTheFirstRemovals(...servers);
  for (const server of servers) {
    expect(await clipIdsOf(server)).toEqual(server.ids);
    expect(server.output).toMatch(/keep_days.* not known.*swivelcam set ADDRESS keep_days=/);
    await server.stop();
  }
});

test.concurrent(
  "a power cut that zeroes the file and delays the disk of clips leaves the limits to be set",
  async () => {
    const dataDir = folderWith({ "settings.json": Buffer.alloc(80) });
    mkdirSync(path.join(dataDir, "recordings"));
    const server = await openServer({ dataDir });
    expect((await server.state()).storage_warning).toMatch(/not known/);
    expect(await (await server.patch({ keep_days: 0, keep_mb: 0 })).json()).toMatchObject({
      storage_warning: null,
    });
  },
);

test.concurrent("doctor names a mistake in settings.json", async () => {
  const dataDir = folderWith({ "settings.json": { version: 1, keep_day: 0 } });
  const flags = ["--source", "sim", "--host", "127.0.0.1", "--port", "0", "--data-dir", dataDir];
  const { code, stdout } = await swivelcam(["doctor", ...flags]);
  expect([code, stdout]).toEqual([1, expect.stringMatching(/settings.json, line 3.*"keep_days"/)]);
});

test.concurrent("a limit that is spelt with a hyphen is taken as meant", async () => {
  const dataDir = folderWith({ "settings.json": { version: 1, "keep-days": 0, keep_mb: 0 } });
  const ids = threeClips(dataDir);
  const server = await openServer({ dataDir });
  await afterTheFirstRemovals(server);
  expect(await server.state()).toMatchObject({ keep_days: 0, storage_warning: null });
  expect(await clipIdsOf(server)).toEqual(ids);
});

test.concurrent(
  "limits stay unknown through other changes and restarts, until the clips page sets them",
  async () => {
    const dataDir = temporaryFolder();
    const ids = threeClips(dataDir);
    const first = await openServer({ dataDir });
    await first.patch({ motion_hold: 5 });
    await first.stop();
    const server = await first.startAgain();
    await afterTheFirstRemovals(server);
    expect(await clipIdsOf(server)).toEqual(ids);

    const page = await openPage(`${server.url}/clips`);
    await page.getByText("limits are not known, so no clip is removed").waitFor();
    await page.getByLabel("Keep clips for").fill("100");
    await page.getByRole("button", { name: "Set limits" }).click();
    await page.getByText("Set the limits again").waitFor({ state: "hidden" });
    await until(async () => (await list(server)).total < 3);
    expect(await clipIdsOf(server)).toEqual(ids.slice(0, 2));
    const stored = JSON.parse(readFileSync(path.join(dataDir, "settings.json"), "utf8"));
    expect(stored).toEqual({ version: 1, motion_hold: 5, keep_days: 100, keep_mb: 4000 });
  },
);

test.concurrent("a new data directory gets the default limits, and an empty MP4 is no clip", async () => {
  const first = await openServer();
  await first.stop();
  const [old, empty, whole] = [90, 2, 1].map((days) => plant(first.dataDir, daysAgo(days)));
  truncateSync(empty.video);
  const server = await first.startAgain();
  await server.advance(REST_MS);
  await until(() => !existsSync(old.video));
  expect(await clipIdsOf(server)).toEqual([whole.id]);
  expect((await server.request(`/api/recordings/${empty.id}`)).status).toBe(404);
  expect(first.output + server.output).not.toContain("not known");
});

function smallDiskWith(limits) {
  const files = folderWith({ "settings.json": { version: 1, ...limits } });
  const ids = [1, 2, 3, 4].map((days) => plant(files, daysAgo(days), "motion", 5e5).id);
  return startServerOnDisk({ megabytes: 8, files: withSmallPictures(files) }).then((server) => ({
    server,
    ids,
  }));
}

onSmallDisk("where a limit is set, the oldest clips make room on a full disk", async () => {
  const { server, ids } = await smallDiskWith({ keep_days: 30, keep_mb: 4000 });
  server.fill(2e5);
  const clip = await recordClip(server);
  expect(await clipIdsOf(server)).toEqual([clip.id, ...ids.slice(0, 3)]);
  await server.printed(new RegExp(`Removed the clip ${ids[3]}: the disk is full`));
  expect(await server.state()).toMatchObject({ problem: null });
});

onSmallDisk(
  "with both limits at 0 a full disk removes nothing, and is the problem until there is room",
  async () => {
    const { server, ids } = await smallDiskWith({ keep_days: 0, keep_mb: 0 });
    server.fill(2e5);
    expect((await server.patch({ recording: true })).status).toBe(503);
    expect(await server.state()).toMatchObject({
      online: true,
      problem: expect.stringMatching(/disk is full/),
    });
    expect(await clipIdsOf(server)).toEqual(ids);
    server.free();
    await until(async () => (await server.state()).problem === null);
    await recordClip(server);
  },
);

onSmallDisk("a setting that cannot be saved is refused, with all of its change", async () => {
  const { server } = await smallDiskWith({ keep_days: 7, keep_mb: 0 });
  const file = path.join(server.disk, "settings.json");
  const { mtimeMs } = statSync(file);
  server.fill();
  const refused = await server.patch({ keep_days: 0, lamp: 40 });
  expect([refused.status, (await refused.json()).message]).toEqual([
    503,
    expect.stringMatching(/disk is full/),
  ]);
  expect(await server.state()).toMatchObject({ keep_days: 7, lamp: 0 });
  expect((await server.patch({ keep_days: 7 })).status).toBe(200);
  expect(statSync(file).mtimeMs).toBe(mtimeMs);
  server.free();
  expect((await server.patch({ keep_days: 0 })).status).toBe(200);
  expect(JSON.parse(readFileSync(file, "utf8"))).toMatchObject({ keep_days: 0 });
});

test.concurrent("a limit in a change that fails is not stored", async () => {
  const server = await openServer({ sources: ["v4l2:/dev/video63"] });
  await server.request("/capture");
  expect((await server.patch({ recording: true, keep_days: 1 })).status).toBe(503);
  await server.stop();
  expect(await (await server.startAgain()).state()).toMatchObject({ keep_days: 30 });
});
