import { execFileSync } from "node:child_process";
import { writeFileSync } from "node:fs";
import path from "node:path";
import fc from "fast-check";
import { readAll } from "../../../core/client/transport";
import { UnavailableError } from "../../../core/errors";
import { FlvReader } from "../../../core/ffmpeg/flv";
import { AccessUnitBuilder } from "../../../core/h264/access-unit";
import { jpegSize } from "../../../core/jpeg/jpeg";
import { JpegSplitter } from "../../../core/jpeg/jpeg-splitter";
import { FragmentMuxer } from "../../../core/mp4/fragments";
import { sealMp4 } from "../../../core/mp4/seal";
import { pictureSizeOf } from "../../../core/h264/sps";
import { asksForKeyframe, senderReport } from "../../../core/rtp/rtp";
import { Srtp } from "../../../core/rtp/srtp";
import { multipartPart } from "../../support/boards/multipart";
import { attempt, chunkSizes, cut, damagedBytes, mebibytesKeptBy, runs } from "../../support/fuzz";
import { makeJpeg } from "../../support/jpegs";
import { temporaryFolder } from "../../support/process";

const MEBIBYTE = 2 ** 20;
const hex = (data) => data.toString("hex");

describe("JPEG and multipart", () => {
  const jpeg = makeJpeg("testsrc=16x16");
  const markers = ["ffd8", "ffd9", "ffda", "ffc0", "ffc4", "ffd0", "ffe1", "ff00"];
  const split = (chunks, splitter = new JpegSplitter()) => chunks.flatMap((chunk) => splitter.push(chunk));

  test("a damaged stream gives the same well-formed frames in any chunks", () => {
    const style = { opening: true, length: true, boundary: "frame" };
    const parts = Buffer.concat([multipartPart(jpeg, true, style), multipartPart(jpeg, false, style)]);
    const property = fc.property(damagedBytes([jpeg, parts], markers), chunkSizes, (stream, sizes) => {
      const frames = split(cut(stream, sizes));
      expect(frames.map(({ data }) => hex(data))).toEqual(split([stream]).map(({ data }) => hex(data)));
      for (const { data, width, height } of frames) {
        expect(hex(data)).toMatch(/^ffd8.*ffd9$/);
        expect(width * height).toBeGreaterThan(0);
      }
    });
    fc.assert(property, runs(300));
  });

  test("a size is read, or not, from a header that is damaged and cut anywhere", () => {
    const header = jpeg.subarray(0, jpeg.indexOf("ffc0", "hex") + 12);
    const property = fc.property(damagedBytes([header], markers), (data) => {
      const size = jpegSize(data);
      for (let end = 0; end < data.length; end++) {
        const early = jpegSize(data.subarray(0, end));
        if (early) expect(early).toEqual(size);
      }
    });
    fc.assert(property, runs(100));
  });

  test("input that never completes a frame is not kept, and the next frame is found", () => {
    const endless = [
      ["a multipart header", Buffer.from("--frame\r\nContent-Type: "), "x"],
      ["a scan", jpeg.subarray(0, -2), "x"],
      ["comments", jpeg.subarray(0, 2), Buffer.concat([Buffer.from("fffe03fe", "hex"), Buffer.alloc(1020)])],
    ];
    const splitters = endless.map(() => new JpegSplitter(MEBIBYTE));
    const kept = mebibytesKeptBy(() =>
      endless.forEach(([, start, fill], index) => {
        splitters[index].push(start);
        for (let count = 0; count < 512; count++) splitters[index].push(Buffer.alloc(65536, fill));
      }),
    );
    expect(kept).toBeLessThan(8);
    for (const splitter of splitters) expect(split([jpeg], splitter)).toHaveLength(1);
  });

  test("a frame that trickles in costs little more than its bytes", () => {
    const splitter = new JpegSplitter();
    splitter.push(jpeg.subarray(0, -2));
    const byte = Buffer.of(1);
    const kept = mebibytesKeptBy(() => {
      for (let count = 0; count < 100_000; count++) splitter.push(byte);
    });
    expect(kept).toBeLessThan(4);
    expect(splitter.push(jpeg.subarray(-2))[0].data).toHaveLength(jpeg.length + 100_000);
  });
});

test("an answer without end is refused at the limit", async () => {
  let sent = 0;
  async function* body() {
    while (sent++ < 1000) yield Buffer.alloc(100);
  }
  await expect(readAll(body(), 1000)).rejects.toThrow(UnavailableError);
  expect(sent).toBe(11);
});

describe("H.264", () => {
  const command = "-v error -f lavfi -i color=red:100x50 -frames:v 4 -c:v libx264 -bf 0 -g 2";
  // Without the encoder's long note about itself, most damage lands on structure.
  const options = "-bsf:v filter_units=remove_types=6 -flvflags no_metadata+no_duration_filesize -f flv -";
  const flv = execFileSync("ffmpeg", `${command} ${options}`.split(" "));
  const builder = new AccessUnitBuilder();
  const units = new FlvReader().push(flv).flatMap(({ nals, ms }) => builder.build(nals, ms) ?? []);

  test("damaged FLV gives the same packets in any chunks, or a typed error", () => {
    const read = (chunks, reader = new FlvReader()) =>
      attempt(() => chunks.flatMap((chunk) => reader.push(chunk)))?.map(({ ms, nals }) => [
        ms,
        nals.map(hex),
      ]);
    const property = fc.property(damagedBytes([flv], ["09", "1700", "1701"]), chunkSizes, (data, sizes) => {
      expect(read(cut(data, sizes))).toEqual(read([data]));
    });
    fc.assert(property, runs(400));
  });

  test("FLV holds one tag at most, even if each claims the greatest length", () => {
    const reader = new FlvReader();
    reader.push(flv.subarray(0, 13));
    const kept = mebibytesKeptBy(() => {
      for (let count = 0; count < 17; count++) reader.push(Buffer.alloc(4 * MEBIBYTE, 0xff));
    });
    expect(kept).toBeLessThan(24);
    expect(reader.push(Buffer.of(0))).toEqual([]);
  });

  test("a damaged SPS gives a size that a track can have, or a typed error", () => {
    const [sps, ...rest] = units[0].nals;
    const property = fc.property(damagedBytes([sps], ["000003", "0001"]), (damaged) => {
      const size = attempt(() => pictureSizeOf(damaged));
      for (const side of Object.values(size ?? {})) expect(side > 0 && side < 2 ** 16).toBe(true);
      const muxer = attempt(() => new FragmentMuxer({ ...units[0], nals: [damaged, ...rest] }));
      expect(muxer === undefined).toBe(size === undefined);
    });
    fc.assert(property, runs(500));
  });

  test("a damaged MP4 is sealed or passed over, and alike the second time", async () => {
    const file = path.join(temporaryFolder(), "clip.mp4");
    const muxer = new FragmentMuxer(units[0]);
    const fragments = [muxer.fragment(units.slice(0, 2), 80), muxer.fragment(units.slice(2), 160)];
    // Every field is a word, so each in turn gets values that random damage would seldom put there.
    const edit = fc.tuple(fc.noBias(fc.nat(31)), fc.constantFrom(0, 1, 8, 2 ** 31, 2 ** 32 - 1));
    const withWord = edit.map(([index, value]) => {
      const first = Buffer.from(fragments[0]);
      first.writeUInt32BE(value, index * 4);
      return Buffer.concat([muxer.initSegment, first, fragments[1]]);
    });
    const damaged = fc.oneof(withWord, damagedBytes([Buffer.concat([muxer.initSegment, ...fragments])]));
    const property = fc.asyncProperty(damaged, async (data) => {
      writeFileSync(file, data);
      const ms = await sealMp4(file);
      expect(ms ?? 0).toBeGreaterThanOrEqual(0);
      expect(await sealMp4(file)).toBe(ms);
    });
    const longest = Buffer.concat([muxer.initSegment, ...fragments]);
    longest.writeUInt32BE(2 ** 32 - 1, longest.indexOf("trun") + 16);
    await fc.assert(property, { ...runs(40), examples: [[longest]] });
  });
});

describe("RTCP", () => {
  const report = senderReport({ ssrc: 1, wallClock: 0, timestamp: 0, packets: 0, octets: 0 });
  const rtcp = Buffer.concat([report, Buffer.from("81ce00020000000100000002", "hex")]);
  const srtp = () => new Srtp(Buffer.alloc(16, 1), Buffer.alloc(14, 2));

  test("a damaged packet asks for a keyframe only if it holds such a request", () => {
    const property = fc.property(damagedBytes([report, rtcp], ["81ce", "84ce", "8fce"]), (packet) => {
      if (asksForKeyframe(packet)) expect(hex(packet)).toMatch(/^(.{8})*[02468ace][14]ce.{4}/);
    });
    fc.assert(property, runs(300));
  });

  test("an encrypted packet opens only if it is untouched", () => {
    const [sent, receiver] = [srtp().protectRtcp(rtcp), srtp()];
    const property = fc.property(damagedBytes([sent]), (packet) => {
      expect(receiver.openRtcp(packet)?.toString("hex")).toBe(packet.equals(sent) ? hex(rtcp) : undefined);
    });
    fc.assert(property, runs(300));
  });
});
