import { cameraEntry, startHomebridge } from "../support/homebridge";
import { allowRecording, asFile, openRecording } from "../support/hub";
import { brightness } from "../support/pixels";
import { descendantsOf } from "../support/process";
import { startServer } from "../support/server";
import { pictureAt, probeVideo } from "../support/video";
import { until } from "../support/wait";

let server, homebridge, hub, porch;

const trigger = (name) => server.request(`/api/camera/trigger/${name}`, { method: "POST" });
const nothingRuns = () =>
  until(() => homebridge.ffmpegs().length + descendantsOf(server.pid).length === 0, "all to stop");

async function connect() {
  await homebridge.printed(/Porch: Online/);
  hub = await homebridge.controller();
  porch = await hub.accessory();
}

beforeAll(async () => {
  server = await startServer({ sources: ["sim:still"] });
  await server.patch({ framesize: "QVGA", frame_rate: 5, motion_hold: 600 });
  homebridge = await startHomebridge({ cameras: [cameraEntry(server, { doorbell: true })] });
  await connect();
});

test("detection runs only while Home listens, and the doorbell rings there", async () => {
  const [motion, bell] = ["motion", "bell"].map((name) => porch.ids(name)[0]);
  await nothingRuns();
  const phone = await homebridge.controller();
  const pushed = await phone.follow([motion, bell]);
  await until(() => descendantsOf(server.pid).length > 0, "the detector");
  await server.patch({ motion_hold: 1 });
  await trigger("doorbell");
  await until(() => pushed[bell] === 0, "a single press");
  await trigger("motion");
  await until(() => pushed[motion] === 1);
  await until(() => pushed[motion] === 0);
  await server.patch({ motion_hold: 600 });
  await phone.close();
  await nothingRuns();
});

test("a recording reaches back 4 s, in silent fragments that each begin with a keyframe", async () => {
  await expect(openRecording(hub, porch)).rejects.toThrow(/refused/);
  await allowRecording(hub, porch);
  // A recording that is dropped shows when there is enough of a past.
  const dropped = await openRecording(hub, porch);
  await until(() => dropped.parts().length >= 3);
  dropped.vanish();

  await server.patch({ lamp: 100 });
  await trigger("motion");
  await until(async () => (await hub.read(porch.ids("motion")[0])).value);
  const recording = await openRecording(hub, porch);
  await server.patch({ motion_hold: 1 });
  const [header, ...fragments] = await recording.ended();

  const file = asFile([header, ...fragments]);
  const whole = probeVideo(file);
  expect(whole).toMatchObject({ codec_name: "h264", width: 320, height: 240 });
  expect(header.includes("soun")).toBe(false);
  const [before, later, after] = [0, 3.9, whole.times.at(-2)].map((time) =>
    brightness(pictureAt(file, time)),
  );
  expect(Math.abs(later - before)).toBeLessThan(3);
  expect(after).toBeGreaterThan(before + 10);
  const starts = fragments.map((fragment) => {
    expect(fragment.toString("latin1", 4, 8)).toBe("moof");
    return probeVideo(asFile([header, fragment])).times;
  });
  expect(starts.flat()).toEqual(whole.times);
  for (const [index, times] of starts.entries())
    expect((starts[index + 1]?.[0] ?? times.at(-1)) - times[0]).toBeLessThanOrEqual(4);
});

test("recording stays on over a restart; upright video is widened, and a new size ends it", async () => {
  await server.patch({ rotate: 90 });
  await homebridge.stop();
  homebridge = await homebridge.startAgain();
  await connect();
  const recording = await openRecording(hub, porch);
  await until(() => recording.parts().length >= 2);
  await server.patch({ rotate: 0 });
  expect(probeVideo(asFile(await recording.ended()))).toMatchObject({ width: 428, height: 320 });
});

test("a ring counts as motion, which begins again when a recording ends before it", async () => {
  const [motion] = porch.ids("motion");
  await until(async () => !(await hub.read(motion)).value, "earlier motion to end");
  const phone = await homebridge.controller();
  const pushed = await phone.follow([motion]);
  await trigger("doorbell");
  await until(() => pushed[motion] === 1);
  expect((await server.state()).motion).toBe(false);

  const recording = await openRecording(hub, porch);
  await until(() => recording.parts().length >= 2);
  await server.patch({ motion_hold: 600 });
  await trigger("motion");
  await server.patch({ framesize: "QQVGA" });
  await until(() => pushed[motion] === 0, "the sensor to drop");
  await recording.ended();
  await until(() => pushed[motion] === 1, "the sensor to rise again");
  await server.patch({ motion_hold: 1 });
  await phone.close();
});

test("a hub's reason for closing a recording is logged", async () => {
  const recording = await openRecording(hub, porch);
  await until(() => recording.parts().length >= 2);
  recording.close(7);
  expect(await homebridge.printed(/recording was closed: (.*)\./)).toContain("bad data");
});

test("nothing runs while the camera or its recording is off in Home", async () => {
  await server.patch({ recording: false }); // The clip that the trigger began on the server.
  const [cameraActive] = porch.ids("cameraActive");
  await porch.snapshot();
  await until(() => homebridge.ffmpegs().length === 2, "an encoder that waits for a tap");
  expect(await hub.write({ [cameraActive]: 0 })).toBe(0);
  await nothingRuns();
  await hub.write({ [cameraActive]: 1 });
  await until(() => homebridge.ffmpegs().length === 1);
  const recording = await openRecording(hub, porch);
  await until(() => recording.parts().length >= 2);
  await hub.write({ [porch.recordingActive]: 0 });
  await recording.ended();
  await nothingRuns();
  expect(homebridge.output).not.toMatch(/Error|HDS|SwivelcamWarning|This plugin|WARNING/);
  await homebridge.stop();
});
