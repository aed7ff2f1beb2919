import { chmodSync } from "node:fs";
import path from "node:path";
import * as hap from "hap-nodejs";
import { Device } from "../../core/device/device";
import { LampTile } from "../../homebridge/services/lamp-tile";
import { Tiles } from "../../homebridge/services/tiles";
import { senderAddress } from "../../homebridge/video/addresses";
import { CameraDelegate } from "../../homebridge/video/delegate";
import { LiveVideo } from "../../homebridge/video/live-video";
import { SnapshotCache } from "../../homebridge/video/snapshot-cache";
import { folderWith } from "../support/process";
import { until } from "../support/wait";

const log = { debug() {}, warn() {} };
afterEach(() => jest.useRealTimers());

test("a dragged slider sends one change at a time, and ends on its last value", async () => {
  const sent = [];
  const camera = {
    state: { online: true, lamp: 0 },
    set: ({ lamp }) =>
      new Promise((resolve) => sent.push({ lamp, finish: () => resolve((camera.state.lamp = lamp)) })),
  };
  const bulb = new hap.Service.Lightbulb("Lamp");
  new LampTile({ hap, camera, log: log }, bulb);
  const write = (name, value) => bulb.getCharacteristic(hap.Characteristic[name]).handleSetRequest(value);

  const writes = [write("On", true), write("Brightness", 10)];
  await until(() => sent.length === 1);
  writes.push(...[20, 30, 40].map((level) => write("Brightness", level)));
  sent[0].finish();
  await until(() => sent.length === 2);
  sent[1].finish();
  await Promise.all(writes);
  expect(sent.map(({ lamp }) => lamp)).toEqual([10, 40]);
  expect(bulb.getCharacteristic(hap.Characteristic.Brightness).value).toBe(40);
});

test("a source without the lamp and servos removes no tile, unless it is the only one", () => {
  jest.useFakeTimers();
  const listeners = {};
  const camera = { state: { online: true }, on: (name, listener) => (listeners[name] = listener) };
  const accessory = new hap.Accessory("Porch", hap.uuid.generate("Porch"));
  const placement = { accessory, savedTiles: [], saveTiles() {}, persistName() {} };
  new Tiles({ hap, camera, log }, placement, { name: "Porch", presetSwitches: true });
  function tilesWith(controls) {
    camera.capabilities = { controls };
    listeners.capabilities();
    jest.runAllTimers();
    return accessory.services.slice(1).map(({ displayName }) => displayName);
  }
  const source = { choices: ["board", "usb"] };
  const all = tilesWith({ source, lamp: {}, preset: { choices: ["Gate", "Tree"] } });
  expect(all).toEqual(["Porch Lamp", "Porch Gate", "Porch Tree"]);
  expect(tilesWith({ source })).toEqual(all);
  expect(tilesWith({ source, preset: { choices: ["Gate"] } })).toEqual(["Porch Lamp", "Porch Gate"]);
  expect(tilesWith({})).toEqual([]);
});

test("snapshots share one fetch, without flash, until it is no longer fresh", async () => {
  jest.useFakeTimers();
  const snapshot = jest.fn(async () => ({ data: Buffer.of(1) }));
  const camera = new Device({});
  camera.add({ state: { online: true }, mediaSource: { snapshot } });
  const pictures = new SnapshotCache(camera, log);
  const take = () => pictures.snapshot({ width: 640, height: 360 });
  await Promise.all([take(), take(), take()]);
  await take();
  expect(snapshot.mock.calls).toEqual([[{ flash: false }]]);
  jest.advanceTimersByTime(2000);
  await take();
  expect(snapshot).toHaveBeenCalledTimes(2);
});

test.each([
  ["auto", [0, 1, 1, 0]],
  ["always", [1, 1, 1, 1]],
  ["never", [0, 0, 0, 0]],
])("warm: %s runs %j encoders at rest, after a snapshot, 59 s on and 60 s on", (warmth, expected) => {
  jest.useFakeTimers();
  let running = 0;
  const video = new LiveVideo({ prepareVideo: () => (running++, () => running--) }, warmth);
  const steps = [
    () => {},
    () => video.expectViewer(),
    () => jest.advanceTimersByTime(59_000),
    () => jest.advanceTimersByTime(1000),
  ];
  expect(steps.map((step) => (step(), running))).toEqual(expected);
  video.close();
  expect(running).toBe(0);
});

test("a snapshot that ffmpeg is slow to shrink goes out whole before Home gives up", async () => {
  jest.useFakeTimers();
  const ffmpeg = path.join(folderWith({ ffmpeg: "#!/bin/sh\nexec sleep 1" }), "ffmpeg");
  chmodSync(ffmpeg, 0o755);
  const frame = { data: Buffer.of(1), width: 1920, height: 1080 };
  const snapshot = () => new Promise((resolve) => setTimeout(resolve, 3000, frame));
  const camera = { state: { online: true }, on() {}, snapshot, media: { ffmpeg, latest: {} } };
  const answered = jest.fn();
  void new SnapshotCache(camera, { warn() {} }).snapshot({ width: 640, height: 360 }).then(answered);
  await jest.advanceTimersByTimeAsync(4600);
  expect(answered).toHaveBeenCalledWith(frame.data);
});

test.each([
  ["::ffff:10.0.0.2", "10.0.0.9", "10.0.0.2"],
  ["fd00::2", "fd00::9", "fd00::2"],
  ["fe80::2%eth0", "fe80::9", "fe80::2%eth0"],
  ["fe80::2%eth0", "fd00::9", undefined],
  ["10.0.0.2", "fd00::9", undefined],
])("asked on %s for video to %s, it is sent from %s", (sourceAddress, targetAddress, expected) => {
  expect(senderAddress({ sourceAddress, targetAddress })).toBe(expected);
});

test("the address from which video is sent is announced to Home", async () => {
  const delegate = new CameraDelegate({ close() {} }, { reserve() {}, close() {} }, log);
  const video = { port: 9, srtp_key: Buffer.alloc(16), srtp_salt: Buffer.alloc(14) };
  const request = { sessionID: "1", sourceAddress: "::ffff:127.0.0.2", targetAddress: "127.0.0.1", video };
  const response = await new Promise((resolve) =>
    delegate.prepareStream(request, (error, answer) => resolve(error ?? answer)),
  );
  delegate.close();
  expect(response).toMatchObject({ addressOverride: "127.0.0.2" });
});
