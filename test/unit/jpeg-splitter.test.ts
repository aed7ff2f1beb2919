import fc from "fast-check";
import { JpegSplitter } from "../../core/jpeg/jpeg-splitter";
import { makeJpeg } from "../support/jpegs";
import { decode } from "../support/pixels";

const plain = makeJpeg("testsrc=48x32");
const withRestarts = makeJpeg("testsrc=32x64", ["-threads", "2", "-thread_type", "slice", "-slices", "4"]);

const thumbnail = Buffer.concat([Buffer.from("Exif\0\0"), makeJpeg("color=red:16x16")]);
const exifHeader = Buffer.from([0xff, 0xd8, 0xff, 0xe1, (thumbnail.length + 2) >> 8, thumbnail.length + 2]);
const withThumbnail = Buffer.concat([exifHeader, thumbnail, plain.subarray(2)]);

const tablesAt = plain.indexOf("ffc4", "hex");
const withoutTables = Buffer.concat([plain.subarray(0, tablesAt), plain.subarray(tablesAt + 420)]);
const scanAt = withoutTables.indexOf("ffda", "hex");
const mended = Buffer.concat([
  withoutTables.subarray(0, scanAt),
  plain.subarray(tablesAt, tablesAt + 420),
  withoutTables.subarray(scanAt),
]);
const withFill = Buffer.concat([plain.subarray(0, -2), Buffer.from("ffffffd9", "hex")]);

function split(chunks, splitter = new JpegSplitter()) {
  return chunks.flatMap((chunk) => splitter.push(chunk)).map(({ data }) => data.toString("hex"));
}

function cut(data, sizes) {
  const chunks = [];
  for (let at = 0; at < data.length; at += chunks.at(-1).length) {
    chunks.push(data.subarray(at, at + sizes[chunks.length % sizes.length]));
  }
  return chunks;
}

test("any mix of frames and rubbish, in any chunks, gives just the whole frames", () => {
  expect(withRestarts.includes("ffd0", "hex")).toBe(true);
  const piece = fc.oneof(
    fc.constantFrom(plain, withRestarts, withThumbnail, withFill).map((data) => [data, data]),
    fc.constant([withoutTables, mended]),
    fc.integer({ min: 3, max: 100 }).map((lost) => [plain.subarray(0, -lost)]),
    fc
      .constantFrom("00000000", "ff", "ffd8ffd9", "ffd800", "0d0a2d2d78")
      .map((hex) => [Buffer.from(hex, "hex")]),
  );
  const sizes = fc.array(fc.oneof(fc.integer({ min: 1, max: 4 }), fc.integer({ min: 1, max: 5000 })), {
    minLength: 1,
  });
  fc.assert(
    fc.property(fc.array(piece), sizes, (pieces, chunkSizes) => {
      const stream = Buffer.concat(pieces.map(([sent]) => sent));
      expect(split(cut(stream, chunkSizes))).toEqual(
        pieces.flatMap(([, whole]) => whole?.toString("hex") ?? []),
      );
    }),
    { seed: 7, numRuns: 300 },
  );
});

test("it finds its feet again after a frame that is cut off anywhere", () => {
  for (let length = 1; length < plain.length - 1; length++) {
    const frames = split([plain.subarray(0, length), withRestarts, withRestarts]);
    expect(frames.at(-1)).toBe(withRestarts.toString("hex"));
  }
});

test("added tables give the same pixels", () => {
  const [frame] = new JpegSplitter().push(withoutTables);
  expect(frame).toMatchObject({ width: 48, height: 32 });
  expect(decode(frame.data).equals(decode(plain))).toBe(true);
});

test("a frame leaves with its last byte, and one in a single chunk is not copied", () => {
  const splitter = new JpegSplitter();
  expect(splitter.push(plain.subarray(0, -1))).toEqual([]);
  expect(splitter.push(plain.subarray(-1))).toHaveLength(1);
  expect(splitter.push(plain)[0].data.buffer).toBe(plain.buffer);
});

test("a large frame survives arriving byte by byte", () => {
  const large = makeJpeg("testsrc=320x240");
  expect(split(cut(large, [1]))).toEqual([large.toString("hex")]);
});

test("a frame beyond the limit is dropped, and the next is not", () => {
  const long = Buffer.concat([plain.subarray(0, -2), Buffer.alloc(1, 1), plain.subarray(-2)]);
  for (const size of [1, 100, 1e6]) {
    const chunks = cut(Buffer.concat([long, plain]), [size]);
    expect(split(chunks, new JpegSplitter(plain.length))).toEqual([plain.toString("hex")]);
  }
});
