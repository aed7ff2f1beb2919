import { mkdirSync, renameSync, symlinkSync, rmSync, utimesSync, writeFileSync } from "node:fs";
import path from "node:path";
import { ClipDates } from "../../camera-server/recording/clip-dates";
import { newClip } from "../../camera-server/recording/layout";
import { ClipStore } from "../../camera-server/recording/clip-store";
import { systemClock } from "../../camera-server/system/system-clock";
import { DAY_MS, daysAgo, plant } from "../support/clips";
import { temporaryFolder } from "../support/process";

const TODAY = Date.UTC(2027, 5, 1);
const log = { info() {}, warn() {} };
const clipAt = (time) => newClip(new Date(time), "motion");

/** A Pi that was last used today. */
function pi() {
  const file = path.join(temporaryFolder(), "clock.json");
  const now = { boots: 0, wall: TODAY, uptime: 0, synchronized: false };
  const clock = {
    get bootId() {
      return `boot ${now.boots}`;
    },
    now: () => now.wall,
    uptime: () => now.uptime,
    isSynchronized: () => now.synchronized,
  };
  return Object.assign(now, {
    run(days) {
      now.wall += days * DAY_MS;
      now.uptime += days * DAY_MS;
    },
    async boot(wall) {
      await now.dates?.save({ always: true });
      Object.assign(now, { boots: now.boots + 1, wall, uptime: 0 });
      now.dates = await ClipDates.open({ file, clock, pastTimes: [TODAY], log });
    },
    record() {
      const clip = clipAt(now.wall);
      now.dates.add(clip, undefined);
      return clip;
    },
    expires: (clip) => now.dates.olderThan(30)(clip),
    review: (clip) => now.dates.review(new Map([[clip.id, clip]])).map(([, start]) => start),
  });
}

test("after a long time off, clips expire once a time server confirms the clock", async () => {
  const machine = pi();
  await machine.boot(TODAY + 100 * DAY_MS);
  expect(machine.expires(clipAt(TODAY))).toBe(false);
  machine.synchronized = true;
  expect(machine.expires(clipAt(TODAY))).toBe(true);
});

test("without a time server they expire after keep_days of running, and later clips on time", async () => {
  const machine = pi();
  await machine.boot(TODAY + 3650 * DAY_MS);
  machine.run(29);
  const later = clipAt(machine.wall);
  expect(machine.expires(clipAt(TODAY))).toBe(false);
  await machine.boot(machine.wall + 60_000);
  machine.run(2);
  expect([clipAt(TODAY), later].map(machine.expires)).toEqual([true, false]);
  machine.run(29);
  expect(machine.expires(later)).toBe(true);
});

test.each([
  ["1970", 0],
  ["the time of its last shutdown", TODAY],
])("a clip dated by %s, in a boot that never learnt better, keeps its full keep_days", async (_, wall) => {
  const machine = pi();
  await machine.boot(wall);
  const clip = machine.record();
  await machine.boot(TODAY + 100 * DAY_MS);
  machine.synchronized = true;
  expect([machine.review(clip), machine.expires(clip)]).toEqual([[], false]);
  expect(machine.dates.orderOf(clip)).toBeLessThan(machine.dates.orderOf(machine.record()));
  machine.run(31);
  expect(machine.expires(clip)).toBe(true);
});

test("a clip follows a clock that is corrected, but not one that goes wrong", async () => {
  const machine = pi();
  await machine.boot(TODAY);
  const clip = machine.record();
  for (const wrong of [0, TODAY - 7 * DAY_MS, TODAY + 3650 * DAY_MS]) {
    machine.wall = wrong;
    expect([machine.review(clip), machine.expires(clip)]).toEqual([[], false]);
  }
  machine.wall = TODAY + 7 * DAY_MS;
  expect(machine.review(clip)).toEqual([machine.wall]);
});

test("a date that a time server has confirmed never changes, and 1970 without a stamp is no age", async () => {
  const machine = pi();
  await machine.boot(TODAY);
  const clip = machine.record();
  machine.synchronized = true;
  machine.review(clip);
  machine.wall += DAY_MS;
  expect([machine.review(clip), machine.expires(clipAt(0))]).toEqual([[], false]);
});

test("without its file, a clip from ten years ahead does not vouch for a clock that is as wrong", async () => {
  const ahead = TODAY + 3650 * DAY_MS;
  const clock = { bootId: "one", now: () => ahead, uptime: () => 0, isSynchronized: () => false };
  const file = path.join(temporaryFolder(), "clock.json");
  const dates = await ClipDates.open({ file, clock, pastTimes: [0, ahead, TODAY], log });
  expect([40, 20].map((days) => dates.olderThan(30)(clipAt(TODAY - days * DAY_MS)))).toEqual([true, false]);
});

test("only a fresh mark of systemd-timesyncd confirms the clock", () => {
  const file = path.join(temporaryFolder(), "synchronized");
  const clock = systemClock(file);
  expect(clock.isSynchronized()).toBe(false);
  writeFileSync(file, "");
  expect(clock.isSynchronized()).toBe(true);
  utimesSync(file, new Date(daysAgo(1)), new Date(daysAgo(1)));
  expect(clock.isSynchronized()).toBe(false);
});

test("a folder that cannot be read keeps its clips listed, and is read again", async () => {
  const dataDir = temporaryFolder();
  const folder = path.join(dataDir, "recordings");
  const { id } = plant(dataDir, daysAgo(1));
  const dating = { file: path.join(dataDir, "clock.json"), clock: systemClock(), pastTimes: [] };
  const store = new ClipStore(folder, dating, log);
  const ids = async () => (await store.newestFirst()).map((clip) => clip.id);
  expect([await ids(), store.isIncomplete]).toEqual([[id], false]);

  renameSync(folder, `${folder}.away`);
  symlinkSync(folder, folder); // A loop, which not even root can read.
  await store.rescan();
  expect([await ids(), store.isIncomplete]).toEqual([[id], true]);

  rmSync(folder);
  mkdirSync(folder);
  await store.rescan();
  expect([await ids(), store.isIncomplete]).toEqual([[], false]);
  await store.close();
});
