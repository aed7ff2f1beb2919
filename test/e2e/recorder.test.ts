import { rmSync, writeFileSync } from "node:fs";
import { Device } from "../../core/device/device";
import { Listeners } from "../../core/util/listeners";
import { frameOf } from "../../core/jpeg/jpeg";
import { Recorder } from "../../camera-server/recording/recorder";
import { makeJpeg } from "../support/jpegs";
import { meanColour } from "../support/pixels";
import { temporaryFolder } from "../support/process";
import { pictureAt, probeVideo } from "../support/video";
import { until } from "../support/wait";

// The recorder and a real ffmpeg, on a camera whose pictures and motion the test decides.

const [RED, BLUE, LARGE] = ["red:96x64", "blue:96x64", "red:128x96"].map((look) => makeJpeg(`color=${look}`));
const log = { debug() {}, info() {}, warn() {}, error() {} };
const opened = [];

class StagedCamera extends Device {
  picture = RED;
  isCapturing = false;
  #sensor = this.add({
    state: { online: true },
    changes: new Listeners(),
    events: new Listeners(),
    mediaSource: {
      stream: (listener) => {
        const timer = setInterval(() => this.picture && listener(frameOf(this.picture)), 100);
        this.isCapturing = true;
        return () => (clearInterval(timer), (this.isCapturing = false));
      },
    },
  });

  updateState(change) {
    Object.assign(this.#sensor.state, change);
    this.#sensor.changes.call();
  }

  move(active) {
    this.#sensor.events.call({ type: "motion", active, score: 0.1, box: null });
  }

  /** Resolves once it has shown pictures for this long. */
  async runFor(ms) {
    let first;
    for await (const { timestamp } of this.frames()) if (timestamp - (first ??= timestamp) >= ms) return;
  }
}

async function stage(options) {
  const camera = new StagedCamera({ ffmpeg: "ffmpeg", log });
  const recorder = camera.add(new Recorder({ device: camera, dataDir: temporaryFolder(), log, ...options }));
  opened.push(camera);
  await recorder.retention.measure();
  const events = [];
  recorder.events.add((event) => events.push(event));
  const reported = (phase, count) =>
    until(() => {
      const clips = events.filter((event) => event.phase === phase).map(({ clip }) => clip);
      return clips.length >= count && clips;
    });
  return { camera, recorder, events, reported, fileOf: (clip) => recorder.store.filesOf(clip).video };
}

afterAll(() => Promise.all(opened.map((camera) => camera.close())));

test.concurrent("a motion clip begins 5 s before its trigger, whose picture is the thumbnail", async () => {
  const { camera, recorder, reported, fileOf } = await stage();
  await recorder.apply({ record_on_motion: true });
  await camera.runFor(9000);
  expect(recorder.state.recording).toBe(false);
  camera.picture = BLUE;
  await camera.runFor(100);
  const triggeredAt = Date.now();
  camera.move(true);
  await camera.runFor(1000);
  camera.move(false);
  const [clip] = await reported("finished", 1);

  const leadIn = (triggeredAt - Date.parse(clip.start)) / 1000;
  expect(leadIn).toBeGreaterThanOrEqual(5);
  expect(leadIn).toBeLessThan(7.5);
  expect(clip.trigger).toBe("motion");
  expect(meanColour(pictureAt(fileOf(clip), 0)).red).toBeGreaterThan(200);
  expect(meanColour(pictureAt(fileOf(clip), leadIn)).blue).toBeGreaterThan(200);
  expect(meanColour(await recorder.thumbnails.read(recorder.store.filesOf(clip))).blue).toBeGreaterThan(200);

  await recorder.apply({ record_on_motion: false });
  expect([camera.isCapturing, recorder.state.recording]).toEqual([false, false]);
});

test.concurrent("the end of motion does not end a recording that someone asked for", async () => {
  const { camera, recorder, events } = await stage();
  await recorder.apply({ record_on_motion: true, recording: true });
  camera.move(true);
  camera.move(false);
  await camera.runFor(300);
  expect(events).toMatchObject([{ phase: "started", clip: { trigger: "manual" } }]);
  await recorder.apply({ record_on_motion: false, recording: false });
  expect(events.map(({ phase }) => phase)).toEqual(["started", "finished"]);
});

test.concurrent("a long recording is split without a gap", async () => {
  const { recorder, reported, fileOf } = await stage({ maxClipMs: 1000 });
  await recorder.apply({ recording: true });
  await reported("started", 2);
  await recorder.apply({ recording: false });
  const [first, second] = await reported("finished", 2);
  expect(Math.abs(Date.parse(first.start) + first.duration * 1000 - Date.parse(second.start))).toBeLessThan(
    20,
  );
  expect(probeVideo(fileOf(first)).duration).toBeCloseTo(first.duration, 2);
});

test.concurrent("a new size, a turn and an outage each begin a new clip", async () => {
  const { camera, recorder, reported, fileOf } = await stage();
  await recorder.apply({ recording: true });
  camera.picture = LARGE;
  await reported("started", 2);
  camera.updateState({ rotate: 90 });
  await reported("started", 3);
  camera.picture = undefined;
  camera.updateState({ online: false, problem: "The cable is out." });
  await reported("finished", 3);
  expect(recorder.state.recording).toBe(true);
  camera.updateState({ online: true, problem: null });
  camera.picture = RED;
  await reported("started", 4);
  await recorder.apply({ recording: false });
  const sizes = (await reported("finished", 4)).map((clip) => probeVideo(fileOf(clip)));
  expect(sizes.map(({ width, height }) => `${width}x${height}`)).toEqual([
    "96x64",
    "128x96",
    "96x128",
    "64x96",
  ]);
});

test.concurrent("a start fails with the reason when the camera gives out, or has", async () => {
  const { camera, recorder } = await stage();
  camera.picture = undefined;
  const starting = recorder.apply({ recording: true });
  camera.updateState({ online: false, problem: "The cable is out." });
  await expect(starting).rejects.toThrow(/cable is out/);
  await expect(camera.set({ recording: true, keep_days: 1 })).rejects.toThrow(/cable is out/);
  expect([recorder.state, camera.isCapturing]).toMatchObject([{ recording: false, keep_days: 30 }, false]);
});

test.concurrent(
  "a motion recording goes on after a failed write, for as long as the motion does",
  async () => {
    const { camera, recorder, events, reported, fileOf } = await stage();
    await recorder.apply({ record_on_motion: true });
    await camera.runFor(500);
    writeFileSync(recorder.store.folder, "a file in the folder's place");
    camera.move(true);
    await reported("failed", 1);
    expect(events.at(-1).message).toMatch(/Cannot write to the folder of clips/);
    await until(() => !recorder.state.recording);
    rmSync(recorder.store.folder);
    await reported("started", 1);
    expect(recorder.state.recording).toBe(true);
    camera.move(false);
    const [clip] = await reported("finished", 1);
    expect(clip.trigger).toBe("motion");
    expect(probeVideo(fileOf(clip)).times.length).toBeGreaterThan(0);
  },
);
