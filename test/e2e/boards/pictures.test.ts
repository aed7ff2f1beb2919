import { exposureOf } from "../../support/boards";
import { withBoard } from "../../support/boards/client";
import { brightness } from "../../support/pixels";
import { take, until } from "../../support/wait";

const WITH_CONTROLS = ["A", "B", "C", "easytarget", "espressif"];
const lampOf = ({ settings }) => settings.lamp ?? settings.led_intensity;

describe.each(["B", "espressif"])("frame sizes on %s", (kind) => {
  test.concurrent.each([
    [2019, 8, "XGA"],
    [2020, 8, "VGA"],
    [2024, 8, "CIF"],
    [2024, 1, "QQVGA"], // The same in two numberings, so the first picture cannot tell.
    [2019, 2, "QCIF"],
  ])("in the numbering of %i, %i is %s, and VGA is 640x480", (numbering, framesize, name) =>
    withBoard(kind, { numbering, settings: { framesize } }, async (_board, camera) => {
      expect(camera.state.framesize).toBe(name);
      expect(await camera.set({ framesize: "VGA" })).toMatchObject({ framesize: "VGA" });
      expect(await camera.snapshot()).toMatchObject({ width: 640, height: 480 });
    }),
  );
});

test.concurrent.each([
  ["B", "OV2640", "UXGA", 2],
  ["B", "OV3660", "QXGA", 3],
  ["C", "OV5640", "QSXGA", 3],
  ["espressif", "OV3660", "QXGA", 3],
])("%s with an %s offers sizes up to %s and that sensor's ranges", (kind, sensor, largest, max) =>
  withBoard(kind, { sensor }, async (board, camera) => {
    expect(camera.capabilities.controls.framesize.choices.at(-1)).toBe(largest);
    await camera.set({ contrast: max });
    await expect(camera.set({ contrast: max + 1 })).rejects.toMatchObject({ code: "refused" });
    expect(board.settings.contrast).toBe(max);
  }),
);

test.concurrent.each([...WITH_CONTROLS, "mjpeg"])("%s: a snapshot is exposed after it is asked for", (kind) =>
  withBoard(kind, {}, async (board, camera) => {
    for (const isStreaming of [false, false, true]) {
      if (isStreaming) camera.watch(() => undefined);
      if (isStreaming) await take(camera.frames(), 1);
      const before = board.exposures;
      expect(exposureOf((await camera.snapshot()).data)).toBeGreaterThan(before);
    }
  }),
);

test.concurrent("jpeg: a snapshot is exposed after it is asked for", () =>
  withBoard("jpeg", {}, async (board, camera) => {
    const before = board.exposures;
    expect(exposureOf((await camera.snapshot()).data)).toBeGreaterThan(before);
  }),
);

describe.each(WITH_CONTROLS)("the flash of %s", (kind) => {
  test.concurrent.each(["idle", "streaming"])("lights that picture only, when %s", (mode) =>
    withBoard(kind, { settings: mode === "idle" ? {} : { autolamp: 0 } }, async (board, camera) => {
      if (mode === "streaming") camera.watch(() => undefined);
      const [lit, dark] = await Promise.all([true, false].map((flash) => camera.snapshot({ flash })));
      expect(brightness(lit.data)).toBeGreaterThan(200);
      expect(brightness(dark.data)).toBeLessThan(50);
      expect([board.pwm[4], camera.state.lamp]).toEqual([0, 0]);
    }),
  );

  test.concurrent("leaves the lamp and autolamp as they were", () =>
    withBoard(kind, {}, async (board, camera) => {
      await camera.set({ lamp: 40 });
      const before = { ...board.settings };
      await camera.snapshot({ flash: true });
      expect(board.settings).toEqual(before);
      expect(lampOf(board)).toBe(kind === "espressif" ? 102 : 40);
    }),
  );
});

test.concurrent.each(["A", "B", "C"])("%s: the lamp outlasts a stream, though autolamp puts it out", (kind) =>
  withBoard(kind, {}, async (board, camera) => {
    await camera.set({ lamp: 40 });
    const polls = () => board.requests.filter((path) => path === "/status").length;
    const stop = camera.watch(() => undefined);
    const before = polls();
    await until(() => board.streams === 1 && polls() > before);
    stop();
    await until(
      () => board.streams === 0 && board.pwm[4] === 204 && camera.state.lamp === 40,
      "the lamp",
      15_000,
    );
  }),
);

test.concurrent("a board without a lamp offers none, and still takes a picture with flash", () =>
  withBoard("B", { settings: { lamp: -1 } }, async (_board, camera) => {
    await expect(camera.set({ lamp: 10 })).rejects.toMatchObject({ code: "unsupported" });
    expect(await camera.snapshot({ flash: true })).toMatchObject({ width: 640 });
  }),
);

test.concurrent("switching autolamp off during a stream puts its flash out", () =>
  withBoard("B", {}, async (board, camera) => {
    camera.watch(() => undefined);
    await until(() => board.pwm[4] === 511);
    await camera.set({ autolamp: false });
    expect(board.pwm[4]).toBe(0);
  }),
);
