import { readFileSync, writeFileSync } from "node:fs";
import path from "node:path";
import { jpegSize } from "../../core/jpeg/jpeg";
import { cameraEntry, startHomebridge } from "../support/homebridge";
import { allowRecording } from "../support/hub";
import { freePort, temporaryFolder } from "../support/process";
import { startServer } from "../support/server";
import { decodeVideo } from "../support/srtp-viewer";

const NO_RESPONSE = -70402;
let server;

beforeAll(async () => {
  server = await startServer({ sources: ["sim:still"] });
  await server.patch({ framesize: "QVGA" });
});

const cachedUuids = ({ storage }) =>
  JSON.parse(readFileSync(path.join(storage, "accessories/cachedAccessories"), "utf8")).map(
    ({ UUID }) => UUID,
  );

test("an accessory keeps its identity, lamp and recording settings until the camera leaves the config", async () => {
  let homebridge = await startHomebridge({ cameras: [{ name: "Broken" }, cameraEntry(server)] });
  await homebridge.printed(/Camera 1 \(Broken\) is not started. "url" must be/);
  await homebridge.printed(/Porch: Online/);
  let home = await homebridge.controller();
  const porch = await home.accessory();
  const { aid, on, brightness } = porch;
  await allowRecording(home, porch);
  const selection = () => home.read(porch.ids("selectedRecording")[0]);
  const { value: selected } = await selection();
  expect(await home.write({ [brightness]: 40 })).toBe(0);
  await home.write({ [on]: false });
  // Every user's Home holds on to this derivation.
  expect(cachedUuids(homebridge)).toEqual(["0e8b903b-c0d0-4529-a509-57632b2ddc6b"]);

  async function restartWith(...cameras) {
    await homebridge.stop();
    homebridge = await homebridge.startAgain({ cameras });
    home = await homebridge.controller();
    return (await home.accessories()).slice(1);
  }

  const [offline] = await restartWith(cameraEntry(server, { url: `127.0.0.1:${await freePort()}` }));
  expect(offline).toMatchObject({ aid, on, brightness });
  expect(await home.write({ [on]: true })).toBe(NO_RESPONSE);
  expect(jpegSize(await offline.snapshot())).toEqual({ width: 640, height: 360 });

  expect(await restartWith(cameraEntry(server, { warm: "mistyped" }))).toMatchObject([{ aid, on }]);
  expect(await home.write({ [on]: true })).toBe(NO_RESPONSE);
  // Only a controller has HAP store this, and keeps HAP from purging the rest.
  expect(await home.write({ [porch.recordingActive]: 0 })).toBe(0);

  const renamed = await restartWith(cameraEntry(server, { name: "Door", id: "Porch" }));
  expect(renamed).toMatchObject([{ aid, on, brightness, name: "Door" }]);
  expect(await selection()).toMatchObject({ value: selected });
  expect(Number((await home.read(porch.recordingActive)).value)).toBe(0);
  expect(await home.write({ [on]: true })).toBe(0);
  expect((await server.state()).lamp).toBe(40);

  expect(await restartWith()).toEqual([]);
  await homebridge.stop();
});

test("a camera without a lamp shows none, and a missing ffmpeg leaves snapshots working", async () => {
  const clip = path.join(temporaryFolder(), "clip.jpg");
  writeFileSync(clip, await server.capture());
  const plain = await startServer({ sources: [`file:${clip}`] });
  const homebridge = await startHomebridge({
    cameras: [cameraEntry(plain)],
    platform: { ffmpeg: path.join(temporaryFolder(), "ffmpeg") },
  });
  await homebridge.printed(/Live video will not work. Cannot run ffmpeg/);
  await homebridge.printed(/Porch: Online/);
  const porch = await (await homebridge.controller()).accessory();
  expect(porch.on).toBeUndefined();
  expect(jpegSize(await porch.snapshot())).toBeDefined();
  await Promise.all([homebridge.stop(), plain.stop()]);
});

test("a hardware encoder that passes its trial is used, until it fails", async () => {
  // An ffmpeg whose "hardware" is libx264, and which refuses the job of 320x180.
  const ffmpeg = path.join(temporaryFolder(), "ffmpeg");
  const script = `#!/bin/sh
    case "$*" in *320/iw*h264_v4l2m2m*) echo "No device is free" >&2; exit 1;; esac
    for word; do
      shift
      if [ "$word" = h264_v4l2m2m ]; then set -- "$@" libx264 -tune zerolatency; else set -- "$@" "$word"; fi
    done
    exec ffmpeg "$@"`;
  writeFileSync(ffmpeg, script, { mode: 0o755 });
  const homebridge = await startHomebridge({ cameras: [cameraEntry(server)], platform: { ffmpeg } });
  const [, codec] = await homebridge.printed(/Video is encoded with (\w+)/);
  expect(codec).toBe("h264_v4l2m2m");

  const porch = await (await homebridge.controller()).accessory();
  const viewer = await porch.stream({ width: 320, height: 180 });
  await homebridge.printed(/No device is free/);
  expect(decodeVideo(await viewer.more(3))[0]).toMatchObject({ width: 240, height: 180 });
  await homebridge.stop();
});
