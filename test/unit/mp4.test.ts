import { execFileSync } from "node:child_process";
import { readFileSync, writeFileSync } from "node:fs";
import path from "node:path";
import fc from "fast-check";
import { AccessUnitBuilder, NAL, nalType, splitAnnexB } from "../../core/h264/access-unit";
import { box, findBox, readBoxes } from "../../core/mp4/boxes";
import { FragmentMuxer, samplesIn } from "../../core/mp4/fragments";
import { Prebuffer } from "../../core/h264/prebuffer";
import { sealMp4 } from "../../core/mp4/seal";
import { pictureSizeOf } from "../../core/h264/sps";
import { temporaryFolder } from "../support/process";
import { probeVideo } from "../support/video";

const SEEDED = { seed: 5, numRuns: 200 };
const TIMES = [0, 40, 80, 900, 910, 1500, 3000, 3033, 3066];
const END = 3500;
const file = path.join(temporaryFolder(), "clip.mp4");

/** Real H.264 at uneven times, with a keyframe at every third picture. */
function encode(size, options = []) {
  const input = ["-v", "error", "-f", "lavfi", "-i", `testsrc=${size}`, "-frames:v", String(TIMES.length)];
  const output = [
    "-pix_fmt",
    "yuv420p",
    "-threads",
    "1",
    "-bf",
    "0",
    "-g",
    "3",
    ...options,
    "-f",
    "h264",
    "-",
  ];
  const builder = new AccessUnitBuilder();
  const units = [];
  for (const nal of splitAnnexB(execFileSync("ffmpeg", [...input, ...output]))) {
    const unit = builder.build([nal], 7000 + TIMES[units.length]);
    if (unit) units.push(unit);
  }
  return units;
}

const units = encode("96x54");
const muxer = new FragmentMuxer(units[0]);
const fragments = [0, 2, 4, 6].map((from) =>
  muxer.fragment(
    units.slice(from, from < 6 ? from + 2 : undefined),
    7000 + (from < 6 ? TIMES[from + 2] : END),
  ),
);
const whole = Buffer.concat([muxer.initSegment, ...fragments]);

/** Where each of a run of buffers ends. */
const endsOf = (parts) => parts.map((_part, index) => Buffer.concat(parts.slice(0, index + 1)).length);

describe("the box reader", () => {
  const bytes = fc.uint8Array({ maxLength: 40 }).map((array) => Buffer.from(array));
  const boxes = fc.array(fc.record({ type: fc.stringMatching(/^[a-z0-9 ]{4}$/), body: bytes }));

  test("gives exactly the boxes that are whole, wherever the data is cut", () => {
    fc.assert(
      fc.property(boxes, fc.nat(), (list, number) => {
        const written = list.map(({ type, body }) => box(type, body));
        const data = Buffer.concat(written);
        const cut = number % (data.length + 1);
        const count = endsOf(written).filter((end) => end <= cut).length;
        expect(readBoxes(data)).toEqual(list);
        expect(readBoxes(data.subarray(0, cut))).toEqual(list.slice(0, count));
      }),
      SEEDED,
    );
  });

  test("gives only what is really there, however a fragment is damaged", () => {
    const damage = fc.array(fc.tuple(fc.nat(120), fc.nat(255)), { minLength: 1, maxLength: 4 });
    fc.assert(
      fc.property(damage, (changes) => {
        const data = Buffer.from(fragments[0]);
        for (const [offset, value] of changes) data[offset] = value;
        const rebuilt = Buffer.concat(readBoxes(data).map(({ type, body }) => box(type, body)));
        expect(rebuilt.equals(data.subarray(0, rebuilt.length))).toBe(true);
        expect([undefined, 2]).toContain(samplesIn(data)?.length);
      }),
      SEEDED,
    );
  });
});

test.each([
  ["1920x1080", ["-preset", "ultrafast"]],
  ["122x250", ["-profile:v", "high"]],
  ["64x72", ["-flags", "+ildct"]],
])("the size %s is read from its SPS", (size, options) => {
  const sps = encode(size, options)[0].nals.find((nal) => nalType(nal) === NAL.sps);
  const { width, height } = pictureSizeOf(sps);
  expect(`${width}x${height}`).toBe(size);
});

test("pictures keep their true times, both as fragments and sealed", async () => {
  const expected = { width: 96, height: 54, duration: END / 1000, times: TIMES.map((ms) => ms / 1000) };
  writeFileSync(file, whole);
  expect(probeVideo(file)).toMatchObject(expected);
  expect(await sealMp4(file)).toBe(END);
  const sealed = readFileSync(file);
  expect(readBoxes(sealed).map(({ type }) => type)).toEqual(["ftyp", "mdat", "moov"]);
  expect(findBox(sealed, "moov/trak/mdia/minf/stbl/stss").toString("hex")).toBe(
    "00000000" + "00000003" + "000000010000000400000007",
  );
  expect(probeVideo(file)).toMatchObject(expected);
});

test("sealing keeps each whole fragment of a file that is cut anywhere, or ends in zeros", async () => {
  const ends = endsOf([muxer.initSegment, ...fragments]).slice(1);
  const durations = [undefined, TIMES[2], TIMES[4], TIMES[6], END];
  await fc.assert(
    fc.asyncProperty(fc.nat(whole.length), fc.boolean(), async (anywhere, zeros) => {
      const cut = zeros ? (ends.findLast((end) => end <= anywhere) ?? 0) : anywhere;
      writeFileSync(file, Buffer.concat([whole.subarray(0, cut), Buffer.alloc(zeros ? 4096 : 0)]));
      expect(await sealMp4(file)).toBe(durations[ends.filter((end) => end <= cut).length]);
    }),
    { ...SEEDED, numRuns: 60 },
  );
});

test("sealing that was interrupted, or had finished, gives the same file when run again", async () => {
  writeFileSync(file, whole);
  await sealMp4(file);
  const sealed = readFileSync(file);
  const index = sealed.subarray(whole.length);
  for (const left of [sealed, Buffer.concat([whole, index]), Buffer.concat([whole, index.subarray(0, 99)])]) {
    writeFileSync(file, left);
    expect(await sealMp4(file)).toBe(END);
    expect(readFileSync(file).equals(sealed)).toBe(true);
  }
});

test("a prebuffer holds the fewest whole groups of one format that reach back far enough", () => {
  const prebuffer = new Prebuffer(2000);
  const held = () => prebuffer.groups.map((group) => group.map(({ time }) => time - 7000));
  for (const unit of [units[1], ...units]) prebuffer.push(unit);
  expect(held()).toEqual([TIMES.slice(3, 6), TIMES.slice(6)]);
  prebuffer.push({ ...encode("64x64")[0], time: 7000 + END });
  expect(held()).toEqual([[END]]);
});
