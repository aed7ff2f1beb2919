import { writeFileSync } from "node:fs";
import path from "node:path";
import { openAuto } from "../../../camera-server/sources/auto";
import { jpegSize } from "../../../core/jpeg/jpeg";
import { installFakes } from "../../support/fakes";
import { withFakeTimers } from "../../support/fakes/timers";
import { decode, meanColour } from "../../support/pixels";
import { temporaryFolder } from "../../support/process";
import { startServer } from "../../support/server";
import { until } from "../../support/wait";

/** The longest pause between two tries of a camera that someone waits for. */
const RETRY_MS = 3000;
const untouched = (image) => image.includes("from the camera");
const redOnTheLeft = (image) => decode(image)[0] > 170;
const capabilities = async (server) => (await server.request("/api/camera/capabilities")).json();

async function pictureWith(server, change) {
  expect((await server.patch(change)).status).toBe(200);
  return server.capture();
}

describe("rpicam", () => {
  const fakes = installFakes(["rpicam-vid"]);
  let server;
  beforeAll(async () => (server = await startServer({ sources: ["auto"], env: fakes.env })));
  afterAll(() => server.stop());

  test("auto finds it, and its own controls need no re-encoding", async () => {
    expect((await capabilities(server)).model).toBe("Pi camera (imx219)");
    const change = {
      framesize: "QVGA",
      hmirror: true,
      brightness: -3,
      wb_mode: "home",
      special_effect: "greyscale",
    };
    const picture = await pictureWith(server, change);
    expect([untouched(picture), redOnTheLeft(picture), jpegSize(picture).width]).toEqual([true, false, 320]);
    expect(fakes.calls().at(-1)).toMatchObject({ brightness: "-0.45", awb: "tungsten", saturation: "0" });
  });

  test.each(["min", "max"])("every control at its %s is accepted", async (end) => {
    const ranges = Object.entries((await capabilities(server)).controls).filter(([, range]) => end in range);
    const change = Object.fromEntries(ranges.map(([name, range]) => [name, range[end]]));
    const manual = { awb: false, aec: false, agc: false, special_effect: "none", frame_rate: 20 };
    expect(untouched(await pictureWith(server, { ...change, ...manual }))).toBe(true);
    expect(fakes.calls().at(-1)).toMatchObject(
      end === "min" ? { shutter: "42", gain: "1" } : { shutter: "50000", gain: "65" },
    );
  });

  test("a tint goes through ffmpeg, which does not flip again", async () => {
    const picture = await pictureWith(server, { special_effect: "blue" });
    expect(meanColour(picture).blue).toBeGreaterThan(meanColour(picture).red + 60);
    const row = decode(picture);
    expect(row[1]).toBeGreaterThan(row[159 * 3 + 1] + 20);
  });
});

describe("v4l2", () => {
  const fakes = installFakes(["ffmpeg", "v4l2-ctl"], {
    formats: { yuyv422: ["320x240", "160x120"], mjpeg: ["640x480", "320x240"] },
  });
  let server;
  beforeAll(async () => (server = await startServer({ sources: [`v4l2:${fakes.device}`], env: fakes.env })));
  afterAll(() => server.stop());

  test("MJPEG passes through, mended", async () => {
    const picture = await pictureWith(server, { framesize: "QVGA" });
    expect([untouched(picture), redOnTheLeft(picture), picture.includes("ffc4", "hex")]).toEqual([
      true,
      true,
      true,
    ]);
    expect(picture.subarray(-2).toString("hex")).toBe("ffd9");
  });

  test("the camera's own controls are listed and set, automatic ones first", async () => {
    const { controls, model } = await capabilities(server);
    expect([model, "aec" in controls, "agc" in controls]).toEqual(["USB camera (Acme Webcam)", true, false]);
    const change = {
      brightness: -3,
      contrast: 1,
      wb_mode: "sunny",
      aec: false,
      aec_value: 600,
      frame_rate: 10,
    };
    expect(untouched(await pictureWith(server, change))).toBe(true);
    expect(fakes.calls().at(-2)).toEqual({
      brightness: -64,
      contrast: 53,
      white_balance_temperature: 5500,
      exposure_time_absolute: 500,
    });
  });

  test("ffmpeg supplies the sizes and controls that it lacks", async () => {
    const picture = await pictureWith(server, { framesize: "240X240", saturation: -4 });
    expect(jpegSize(picture)).toEqual({ width: 240, height: 240 });
    expect(Math.abs(meanColour(picture).red - meanColour(picture).green)).toBeLessThan(3);
  });

  test("YUYV is encoded", async () => {
    expect(redOnTheLeft(await pictureWith(server, { framesize: "QQVGA", saturation: 0 }))).toBe(true);
    expect(fakes.calls().at(-1)).toEqual({ format: "yuyv422", size: "160x120" });
  });
});

test.each([
  ["libcamera-vid", () => "rpicam"],
  ["ffmpeg", (device) => `v4l2:${device}`],
])("with %s, an absent camera leaves the server up, says why, and comes back", async (program, spec) => {
  const fakes = installFakes([program], { condition: "missing" });
  const server = await withFakeTimers(startServer, { sources: [spec(fakes.device)], env: fakes.env });
  const retry = setInterval(() => server.capture().catch(() => undefined), 200);
  try {
    const causes = {
      missing: /No Pi camera|no camera at/,
      forbidden: /usermod -aG video/,
      busy: /Another program/,
    };
    for (const [condition, message] of Object.entries(causes)) {
      fakes.set({ condition });
      await server.advance(RETRY_MS);
      await until(async () => message.test((await server.state()).problem), String(message));
    }
    fakes.set({ condition: "ok" });
    await server.advance(RETRY_MS);
    await until(async () => (await server.state()).online);
    expect(redOnTheLeft(await server.capture())).toBe(true);
  } finally {
    clearInterval(retry);
    await server.stop();
  }
});

test("auto takes the simulator and says so, and then the first USB camera that is plugged in", async () => {
  const folder = temporaryFolder();
  const history = { allowsSimulator: true, noteCamera: jest.fn() };
  const context = { ffmpeg: "ffmpeg", log: { warn: jest.fn() }, history };
  const source = await openAuto("", context, folder);
  try {
    expect([source.id, history.noteCamera.mock.calls]).toEqual(["sim", []]);
    expect(context.log.warn).toHaveBeenCalledWith(expect.stringMatching(/No camera.*simulated/));

    for (const index of [1, 0]) writeFileSync(path.join(folder, `usb-Acme-video-index${index}`), "");
    await new Promise((resolve) => source.changes.add(resolve));
    expect([source.id, source.simulated]).toEqual([`v4l2:${folder}/usb-Acme-video-index0`, false]);
    expect(history.noteCamera).toHaveBeenCalled();
  } finally {
    await source.close();
  }
});
