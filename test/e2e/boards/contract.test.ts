import { CameraClient, RefusedError, UnsupportedError, WrongPasswordError } from "../../../core";
import { servoTicks, startBoard } from "../../support/boards";
import { SERVOS } from "../../support/boards/client";
import { brightness, decode } from "../../support/pixels";
import { startServer, withSmallPictures } from "../../support/server";
import { take, until } from "../../support/wait";

const everything = { controls: true, servos: true, saves: true };
const KINDS = [
  { kind: "server", dialect: "swivelcam", ...everything },
  { kind: "A", dialect: "abratchik-a", ...everything, pins: SERVOS },
  { kind: "B", dialect: "abratchik-b", ...everything, pins: SERVOS },
  { kind: "C", dialect: "abratchik-c", ...everything },
  { kind: "easytarget", dialect: "easytarget", controls: true, saves: true },
  { kind: "espressif", dialect: "espressif", controls: true },
  { kind: "mjpeg", dialect: "mjpeg", password: "s3cret" },
  { kind: "jpeg", dialect: "jpeg", password: "s3cret" },
];

describe.each(KINDS)("$dialect", ({ kind, dialect, controls, servos, saves, pins, password }) => {
  const isBoard = kind !== "server";
  const testIf = (condition, ...definition) => condition && test(...definition);
  let device;
  let camera;
  beforeAll(async () => {
    device = await (isBoard
      ? startBoard(kind, { password })
      : startServer({ sources: ["sim:still"], dataDir: withSmallPictures() }));
    camera = await CameraClient.connect(device.url, { ...device.login, servos: pins });
  });
  afterAll(() => camera?.close());

  test("is recognised, and online", () => {
    expect(camera.capabilities.dialect).toBe(dialect);
    expect(camera.state).toMatchObject({ online: true, problem: null });
  });

  test("gives a snapshot that decodes", async () => {
    expect(decode((await camera.snapshot()).data)).toHaveLength(160 * 120 * 3);
  });

  test("gives every loop the same frames", async () => {
    const [first, second] = await Promise.all([take(camera.frames(), 2), take(camera.frames(), 2)]);
    expect(first[1].data).toBe(second[1].data);
    expect(first[0]).not.toBe(first[1]);
  });

  testIf(controls, "changes its size, and the next snapshot has it", async () => {
    expect(await camera.set({ framesize: "320x240" })).toMatchObject({ framesize: "QVGA" });
    expect(await camera.snapshot()).toMatchObject({ width: 320, height: 240 });
  });

  testIf(controls, "lights its lamp, and the next snapshot shows it", async () => {
    if (camera.state.autolamp) await camera.set({ autolamp: false });
    const dark = brightness((await camera.snapshot()).data);
    expect(await camera.set({ lamp: "80%" })).toMatchObject({ lamp: 80 });
    expect(brightness((await camera.snapshot()).data)).toBeGreaterThan(dark + 10);
    await camera.set({ lamp: 0 });
  });

  testIf(controls, "refuses a change with one bad value whole", async () => {
    await expect(camera.set({ quality: 20, contrast: 99 })).rejects.toThrow(RefusedError);
    expect(camera.state.quality).not.toBe(20);
  });

  testIf(controls && isBoard, "takes both ends of every range that it offers", async () => {
    const { state } = camera;
    const offered = Object.entries(camera.capabilities.controls).filter(
      ([name]) => name !== "framesize" && name in device.settings,
    );
    expect(offered.length).toBeGreaterThan(20);
    for (const [name, { min = false, max = true, choices }] of offered) {
      for (const value of choices ?? [min, max]) {
        expect(await camera.set({ [name]: value })).toMatchObject({ [name]: value });
        if (!choices) expect([name, device.settings[name]]).toEqual([name, Number(value)]);
      }
      await camera.set({ [name]: state[name] });
    }
  });

  testIf(servos, "moves, and returns to a preset", async () => {
    await camera.set({ pan: 120, tilt: 60 });
    await camera.command({ command: "save_preset", name: "door" });
    await camera.set({ pan: 90 });
    expect(await camera.set({ preset: "door" })).toMatchObject({ pan: 120, tilt: 60 });
    if (isBoard) await until(() => device.pwm[12] === servoTicks(120) && device.pwm[13] === servoTicks(60));
    await camera.command({ command: "delete_preset", name: "door" });
    await expect(camera.set({ preset: "door" })).rejects.toThrow(/preset/);
  });

  testIf(saves && isBoard, "saves its settings, and has them after a reboot", async () => {
    await camera.set({ quality: 30 });
    await camera.command({ command: "save_prefs" });
    await camera.set({ quality: 40 });
    await camera.command({ command: "reboot" });
    await until(() => device.boots === 2 && camera.state.online && camera.state.quality === 30);
    await camera.command({ command: "remove_prefs" });
    expect(device.saved).toBeUndefined();
  });

  test("fails as unsupported for what it lacks", async () => {
    const attempts = [
      !controls && (() => camera.set({ lamp: 10 })),
      !servos && (() => camera.set({ pan: 10 })),
      !saves && (() => camera.command({ command: "save_prefs" })),
      isBoard && controls && (() => camera.set({ sharpness: 1 })),
      !isBoard && (() => camera.command({ command: "serial", text: "hello" })),
    ];
    for (const attempt of attempts.filter(Boolean)) await expect(attempt()).rejects.toThrow(UnsupportedError);
  });

  testIf(password || ["server", "B", "C"].includes(kind), "says when the password is wrong", async () => {
    await expect(CameraClient.connect(device.url, { password: "wrong" })).rejects.toThrow(WrongPasswordError);
  });

  test("leaves nothing open when closed", async () => {
    const loop = take(camera.frames(), Infinity);
    await take(camera.frames(), 1);
    await camera.close();
    await loop;
    expect(camera.state.online).toBe(false);
    await until(async () => (isBoard ? device.connections : (await device.state()).viewers) === 0);
  });
});
