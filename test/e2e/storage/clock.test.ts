import { existsSync } from "node:fs";
import { DAY_MS, clipIdsOf, clipsOf, daysAgo, plant, recordClip } from "../../support/clips";
import { fakeClock } from "../../support/fakes/clock";
import { folderWith } from "../../support/process";
import { startServer, withSmallPictures } from "../../support/server";
import { until } from "../../support/wait";

const withLimits = (limits) =>
  withSmallPictures(folderWith({ "settings.json": { version: 1, keep_days: 30, ...limits } }));

/** Records a clip, and notes the true times between which it began. */
async function recordNow(server) {
  const earliest = Date.now() - 2000;
  return { ...(await recordClip(server)), earliest, latest: Date.now() + 2000 };
}

async function expectTrueDate(server, { id, bytes, earliest, latest }) {
  const clip = await until(async () => (await clipsOf(server)).find((one, at) => at === 0 && one.id !== id));
  expect(clip.bytes).toBe(bytes);
  expect(Date.parse(clip.start)).toBeGreaterThan(earliest);
  expect(Date.parse(clip.start)).toBeLessThan(latest);
  expect((await server.request(`/api/recordings/${clip.id}`)).status).toBe(200);
}

test.concurrent(
  "clips begun in 1970 get their true dates, also one that is running when the clock is set",
  async () => {
    const [dataDir, clock] = [withLimits(), fakeClock(60_000)];
    const server = await startServer({ dataDir, env: clock.env });
    const early = await recordNow(server);
    expect(early.id).toMatch(/^1970/);
    const began = Date.now();
    await server.patch({ recording: true });
    clock.set(Date.now());
    await expectTrueDate(server, early);
    expect((await server.request(`/api/recordings/${early.id}/thumbnail`)).status).toBe(200);
    await server.patch({ recording: false });

    const clips = await clipsOf(server);
    expect(clips).toHaveLength(2);
    expect(Math.abs(Date.parse(clips[0].start) - began)).toBeLessThan(10_000);
    expect(server.output).not.toContain("Removed");
  },
);

test.concurrent("a clip from 1970 outlives a crash, and the next start dates it", async () => {
  const dataDir = withLimits();
  const first = await startServer({ dataDir, env: fakeClock(60_000).env });
  const clip = await recordNow(first);
  await first.stop("SIGKILL");
  await expectTrueDate(await startServer({ dataDir }), clip);
});

test.concurrent(
  "with the clock a week behind and the store full, the oldest clip goes and the new one stays",
  async () => {
    const [dataDir, clock] = [withLimits({ keep_mb: 5 }), fakeClock(daysAgo(7))];
    const ids = [1, 2, 3, 4, 5].map((days) => plant(dataDir, daysAgo(days), "motion", 1e6).id);
    const server = await startServer({ dataDir, env: clock.env });
    const clip = await recordNow(server);
    await server.printed(/Removed the clip/);
    expect(await clipIdsOf(server)).toEqual([clip.id, ...ids.slice(0, 4)]);
    clock.set(Date.now());
    await expectTrueDate(server, clip);
  },
);

test.concurrent("starts with the clock ten years ahead remove only what was too old anyway", async () => {
  const [dataDir, clock] = [withLimits(), fakeClock(Date.now() + 3650 * DAY_MS)];
  const ids = [1, 20].map((days) => plant(dataDir, daysAgo(days)).id);
  let server;
  for (const days of [40, 41]) {
    await server?.stop();
    const expired = plant(dataDir, daysAgo(days));
    server = await startServer({ dataDir, env: clock.env });
    await until(() => !existsSync(expired.video));
    await server.printed(/no time server has confirmed/);
  }
  const clip = await recordNow(server);
  expect(await clipIdsOf(server)).toEqual([clip.id, ...ids]);
  clock.set(Date.now());
  await expectTrueDate(server, clip);
  expect((await clipIdsOf(server)).slice(1)).toEqual(ids);
});
