import { capturing, firstFrame, openBuiltSource } from "../../support/capture";
import { brightness, decode, difference, meanColour, shift } from "../../support/pixels";
import { descendantsOf } from "../../support/process";

const CENTRE = { lamp: 0, pan: 90, tilt: 90 };
const pose = { ...CENTRE };
let still;
let plain;

beforeAll(async () => {
  still = await openBuiltSource("sim:still", pose);
  plain = (await firstFrame(still)).data;
});
afterEach(() => {
  Object.assign(pose, CENTRE);
  jest.restoreAllMocks();
});

/** One picture for each pose, all from one capture. */
function picturesAt(poses) {
  return capturing(still, {}, async (next) => {
    const pictures = [];
    for (const change of poses) {
      Object.assign(pose, CENTRE, change);
      pictures.push((await next()).data);
    }
    return pictures;
  });
}

/** The mean step between neighbours in a row, which grows with contrast and sharpness. */
function detail(image) {
  const pixels = decode(image);
  return (
    pixels.reduce((sum, value, at) => sum + Math.abs(value - (pixels[at + 3] ?? value)), 0) / pixels.length
  );
}

test("15° moves the scene by a quarter of the width, against the turn", async () => {
  const [right, up] = await picturesAt([{ pan: 105 }, { tilt: 105 }]);
  expect(shift(plain, right)).toBeCloseTo(-1 / 4, 1);
  expect(shift(plain, up, "y")).toBeCloseTo(1 / 3, 1);
});

test.each([
  [0, 0],
  [180, 180],
])("at pan %i and tilt %i a move and the lamp still show", async (pan, tilt) => {
  const inward = pan === 0 ? 6 : -6;
  const [corner, moved, lit] = await picturesAt([
    { pan, tilt },
    { pan: pan + inward, tilt },
    { pan, tilt, lamp: 100 },
  ]);
  expect(shift(corner, moved)).toBeCloseTo(-inward / 60, 1);
  expect(brightness(lit)).toBeGreaterThan(brightness(corner) + 10);
});

test("the scene is visible in the dark, and brighter with each step of the lamp", async () => {
  const levels = (await picturesAt([0, 10, 40, 70, 100].map((lamp) => ({ lamp })))).map(brightness);
  expect(levels[0]).toBeGreaterThan(60);
  levels.slice(1).forEach((level, index) => expect(level).toBeGreaterThan(levels[index] + 2));
  expect(levels.at(-1)).toBeGreaterThan(levels[0] + 20);
});

test("without visitors nothing moves, and a stop leaves no process", async () => {
  const [again] = await picturesAt([{}]);
  expect(again.equals(plain)).toBe(true);
  expect(descendantsOf(process.pid).filter(({ name }) => name.startsWith("ffmpeg"))).toEqual([]);
});

test("sim:busy has a visitor at once, who leaves, and is not sent back by a restart", async () => {
  const busy = await openBuiltSource("sim:busy");
  const now = performance.now.bind(performance);
  let skipped = 0;
  jest.spyOn(performance, "now").mockImplementation(() => now() + skipped);
  await capturing(busy, {}, async (next) => {
    expect(difference((await next(0)).data, plain)).toBeGreaterThan(0.3);
    while (!(await next()).data.equals(plain)) skipped += 250;
  });
  expect((await firstFrame(busy)).data.equals(plain)).toBe(true);
});

test.each([
  ["P_HD", 720, 1280],
  ["FHD", 1920, 1080],
])("%s has its size", async (framesize, width, height) => {
  expect(await firstFrame(still, { framesize })).toMatchObject({ width, height });
});

test("frames come no faster than the rate", async () => {
  const startedAt = performance.now();
  await capturing(still, { frame_rate: 5 }, async (next) => {
    for (let count = 0; count < 4; count++) await next(0);
  });
  expect(performance.now() - startedAt).toBeGreaterThan(590);
});

function excess(colour, other) {
  return (image) => {
    const mean = meanColour(image);
    return mean[colour] - mean[other];
  };
}
const [colourfulness, blueness] = [excess("red", "green"), excess("blue", "red")];

test.each([
  [{ brightness: 2 }, brightness, 1],
  [{ contrast: -3 }, detail, -1],
  [{ sharpness: 3 }, detail, 1],
  [{ sharpness: -3 }, detail, -1],
  [{ denoise: 8 }, detail, -1],
  [{ saturation: 4 }, colourfulness, 1],
  [{ special_effect: "blue" }, blueness, 1],
  [{ special_effect: "negative" }, colourfulness, -1],
  [{ quality: 63 }, (image) => image.length, -1],
])("%j changes the picture in its direction", async (settings, measure, direction) => {
  const { data } = await firstFrame(still, settings);
  const before = measure(plain);
  expect(direction * (measure(data) - before)).toBeGreaterThan(Math.abs(before) * 0.03);
});

test("flips turn the scene over, and the test pattern replaces it", async () => {
  const [flipped, upright] = [
    decode((await firstFrame(still, { hmirror: true, vflip: true })).data),
    decode(plain),
  ];
  const errors = upright.map((value, at) =>
    Math.abs(value - flipped[flipped.length - 3 - at + 2 * (at % 3)]),
  );
  expect(errors.reduce((sum, error) => sum + error, 0) / errors.length).toBeLessThan(8);

  const bars = decode((await firstFrame(still, { colorbar: true })).data);
  expect([...bars.subarray(30 * 3, 31 * 3)].map((value) => value > 127)).toEqual([true, true, false]);
});

test("rotation needs no restart, and a flip does", () => {
  expect(still.controls).toHaveProperty("rotate");
  expect(still.fingerprint({ rotate: 90 })).toBe(still.fingerprint({ rotate: 0 }));
  expect(still.fingerprint({ vflip: true })).not.toBe(still.fingerprint({ vflip: false }));
});
