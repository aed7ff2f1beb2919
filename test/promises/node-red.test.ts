import { mkdirSync, symlinkSync } from "node:fs";
import path from "node:path";
import { servoTicks, startBoard } from "../support/boards";
import { startNodeRed } from "../support/node-red";
import { PACKAGE, folderWith } from "../support/process";
import { probeVideo } from "../support/video";
import { until } from "../support/wait";
import { nodeNames } from "./names/nodes";
import { FIXTURES, RELEASES, call, copyFixture, isJpeg, readJson, startCamera } from "./releases";

describe.each(RELEASES)("the flow of %s", (release) => {
  const stored = readJson(FIXTURES, release, "node-red.json");
  let server, board, nodeRed;

  const state = () => call(server, "GET", "/api/camera/status");
  const heard = (probe, test) => until(() => nodeRed.received(probe).find(test), `${test} at ${probe}`);
  async function ask(id, msg) {
    const answer = await nodeRed.ask(id, msg);
    expect(answer.error).toBeUndefined();
    return answer;
  }

  beforeAll(async () => {
    [server, board] = await Promise.all([
      startCamera({ password: stored.login.password }),
      startBoard("A", stored.boardLogin),
    ]);
    const userDir = copyFixture(release, "node-red");
    mkdirSync(path.join(userDir, "node_modules"));
    symlinkSync(PACKAGE, path.join(userDir, "node_modules/homebridge-swivelcam"));
    nodeRed = await startNodeRed({
      userDir,
      settings: stored.settings,
      env: { SERVER: server.url, BOARD: board.url },
    });
    expect(nodeRed.output).not.toContain("missing types");
    await heard("events", ({ topic }) => topic === "online");
  });

  test("every node type, property and credential still exists", async () => {
    const names = await nodeNames(nodeRed);
    expect(stored.names.length).toBeGreaterThan(0);
    expect(stored.names.filter((name) => !names.includes(name))).toEqual([]);
  });

  test("stream starts by itself, and obeys its action", async () => {
    const [frame] = await nodeRed.next("frames");
    expect(isJpeg(Buffer.from(frame.payload, "base64"))).toBe(true);
    const frames = (await nodeRed.next("frames", 4)).map(({ image }) => image.timestamp);
    // At the camera's own rate, four frames would span 250 ms.
    expect(frames[3] - frames[0]).toBeGreaterThan(700);
    await nodeRed.send("stream", { topic: "stop" });
    await nodeRed.shows("stream", "stopped");
  });

  test("lamp sets a level, and a timed one goes off", async () => {
    expect(await ask("plain-lamp", { payload: 30 })).toMatchObject({ payload: 30 });
    expect(await state()).toMatchObject({ lamp: 30 });
    expect(await ask("timed-lamp", { level: 21, seconds: 0.3 })).toMatchObject({ payload: 42 });
    await until(async () => (await state()).lamp === 0, "the lamp to go off");
  });

  test("servo moves by angle, step and pulse", async () => {
    for (const [id, payload, pan] of [
      ["plain-servo", 100, 100],
      ["step", -15, 85],
      ["pulse", 1472, 90],
    ]) {
      expect((await ask(id, { payload })).payload).toMatchObject({ pan, tilt: 90 });
      expect(await state()).toMatchObject({ pan });
    }
  });

  test("servo finds a board's stored preset and pins, and has its other modes", async () => {
    const pinsAre = (pan, tilt) =>
      until(() => board.pwm[13] === pan && board.pwm[12] === tilt, `duties ${pan} and ${tilt}`);
    await ask("preset", { payload: "Window" });
    await pinsAre(servoTicks(150), servoTicks(110));
    await ask("save_preset", { payload: "Added" });
    await ask("release");
    await pinsAre(0, 0);
    await ask("preset", { payload: "Added" });
    await pinsAre(servoTicks(150), servoTicks(110));
    await ask("delete_preset", { payload: "Added" });
    expect((await nodeRed.ask("preset", { payload: "Added" })).error).toMatchObject({ code: "refused" });

    expect((await nodeRed.ask("tilt", { speed: 601 })).error).toMatchObject({ code: "refused" });
    expect((await ask("tilt", { speed: 300 })).payload).toMatchObject({ tilt: 70 });
    await until(() => board.pwm[12] === 0, "tilt to be released");
    await ask("pwm", { payload: 123 });
    await until(() => board.pwm[4] === 123, "the duty of pin 4");
  });

  test("snapshot sends a picture in its format, with the flash if asked", async () => {
    const plain = await ask("plain-snapshot");
    expect(isJpeg(plain.payload)).toBe(true);
    expect(plain).toMatchObject({
      headers: { "content-type": "image/jpeg" },
      filename: expect.stringMatching(/^swivelcam_\d{8}T\d{6}\.\d{3}Z\.jpg$/),
      image: { width: 160, height: 120, rotate: 0, timestamp: expect.any(Number) },
    });
    const [prefix, base64] = (await ask("flash", { light: "on" })).payload.split(",");
    expect([prefix, isJpeg(Buffer.from(base64, "base64"))]).toEqual(["data:image/jpeg;base64", true]);
    expect((await nodeRed.ask("flash", { light: "neither" })).error).toMatchObject({ code: "refused" });
  });

  test("settings changes and reads the state, and events passes on the keys that it names", async () => {
    await ask("plain-settings", { payload: { saturation: 3 } });
    await ask("request");
    await ask("change");
    const changed = { saturation: 3, brightness: -1, contrast: 2, hmirror: true };
    expect(await state()).toMatchObject(changed);
    expect((await ask("read")).payload).toMatchObject(changed);
    await heard("changes", ({ payload }) => payload.contrast === 2);
    expect(nodeRed.received("changes")).toMatchObject([{ topic: "state", state: changed }]);
    await heard("events", ({ topic, payload }) => topic === "state" && payload.saturation === 3);
  });

  test("record sends a timed clip that plays", async () => {
    const { payload } = await ask("record");
    expect(payload).toMatchObject({ trigger: "manual", thumbnail: expect.stringContaining(payload.id) });
    const video = Buffer.from(await (await fetch(payload.url, { headers: server.headers })).arrayBuffer());
    expect(video).toHaveLength(payload.bytes);
    expect(probeVideo(path.join(folderWith({ "clip.mp4": video }), "clip.mp4")).times.length).toBeGreaterThan(
      0,
    );
    await heard("events", ({ topic, payload: event }) => topic === "recording" && event.phase === "finished");
  });

  test("settings raises motion and the doorbell, and events sends both", async () => {
    await ask("motion");
    await heard(
      "visits",
      ({ topic, motion, payload }) => topic === "motion" && motion.active && isJpeg(payload),
    );
    await ask("doorbell");
    await heard("visits", ({ topic }) => topic === "doorbell");
  });

  test("settings saves, writes to and reboots a board", async () => {
    await ask("serial", { payload: "hello" });
    await until(() => board.serialOut.join().includes("hello"), "the serial text");
    await ask("save");
    expect(board.saved).toBeDefined();
    await ask("reboot");
    await until(() => board.boots === 2, "the reboot");
  });
});
