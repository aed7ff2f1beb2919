import fc from "fast-check";
import { CameraError } from "../../core/errors";
import { FlvReader } from "../../core/ffmpeg/flv";
import { AccessUnitBuilder, splitAnnexB } from "../../core/h264/access-unit";
import { asksForKeyframe, packetise, senderReport } from "../../core/rtp/rtp";
import { depacketise } from "../support/srtp-viewer";

fc.configureGlobal({ seed: 264, numRuns: 100 });

// As in real H.264, no start code occurs inside a NAL unit.
const nalOf = (type, maxLength) =>
  fc.uint8Array({ min: 1, maxLength, size: "max" }).map((body) => Buffer.of(0x60 | type, ...body));
const slices = fc.array(fc.oneof(nalOf(1, 700), nalOf(5, 700)), { minLength: 1, maxLength: 3 });
const sets = fc.tuple(nalOf(7, 30), nalOf(8, 10));
const noise = fc.uint8Array({ maxLength: 200, size: "max" }).map((bytes) => Buffer.from(bytes));

function number(value, bytes) {
  const buffer = Buffer.alloc(bytes);
  buffer.writeUIntBE(value, 0, bytes);
  return buffer;
}
const prefixed = (nals, bytes) => Buffer.concat(nals.flatMap((nal) => [number(nal.length, bytes), nal]));
const annexB = (nals) => Buffer.concat(nals.flatMap((nal, index) => [number(1, 4 - (index % 2)), nal]));
const FLV_HEADER = Buffer.from("FLV\x01\x01\0\0\0\x09\0\0\0\0");

function videoTag(kind, ms, body) {
  const header = [
    Buffer.of(9),
    number(body.length + 5, 3),
    number(ms % 2 ** 24, 3),
    Buffer.of(ms >>> 24, 0, 0, 0),
  ];
  return Buffer.concat([...header, Buffer.of(0x17, kind, 0, 0, 0), body, number(body.length + 16, 4)]);
}

function readInChunks(data, size) {
  const reader = new FlvReader();
  const packets = [];
  for (let at = 0; at < data.length; at += size) packets.push(...reader.push(data.subarray(at, at + size)));
  return packets;
}

const pictures = fc.array(fc.record({ ms: fc.nat(), nals: slices }, { noNullPrototype: true }), {
  maxLength: 3,
});
const hex = (packets) => packets.map(({ ms, nals }) => [ms, ...nals.map((nal) => nal.toString("hex"))]);

test("FLV gives every picture, the last one too, however it is cut up", () => {
  fc.assert(
    fc.property(sets, pictures, fc.integer({ min: 1, max: 900 }), ([sps, pps], packets, size) => {
      const record = [
        Buffer.of(1, 66, 0, 31, 0xff, 0xe1),
        prefixed([sps], 2),
        Buffer.of(1),
        prefixed([pps], 2),
      ];
      const tags = packets.map(({ ms, nals }) => videoTag(1, ms, prefixed(nals, 4)));
      const file = Buffer.concat([FLV_HEADER, videoTag(0, 0, Buffer.concat(record)), ...tags]);
      expect(hex(readInChunks(file, size))).toEqual(hex([{ ms: 0, nals: [sps, pps] }, ...packets]));
    }),
  );
});

test("FLV with an empty configuration is read by its start codes", () => {
  fc.assert(
    fc.property(pictures, (packets) => {
      const tags = packets.map(({ ms, nals }) => videoTag(1, ms, annexB(nals)));
      const file = Buffer.concat([FLV_HEADER, videoTag(0, 0, Buffer.alloc(0)), ...tags]);
      expect(hex(readInChunks(file, 100))).toEqual(hex(packets));
    }),
  );
});

test("noise is read or refused, and never trips a parser", () => {
  expect(() => new FlvReader().push(Buffer.from("this is no video at all"))).toThrow(/ffmpeg/);
  fc.assert(
    fc.property(noise, noise, (first, second) => {
      asksForKeyframe(first);
      expect(splitAnnexB(first).every((nal) => nal.length > 0)).toBe(true);
      try {
        readInChunks(Buffer.concat([FLV_HEADER, videoTag(0, 0, first), videoTag(1, 0, second)]), 64);
      } catch (error) {
        expect(error).toBeInstanceOf(CameraError);
      }
    }),
  );
});

test("parameter sets that came once lead every keyframe", () => {
  const [sei, sps, pps, idr, slice] = [6, 7, 8, 5, 1].map((type) => Buffer.of(type, 1));
  const builder = new AccessUnitBuilder();
  expect(builder.build([sps, pps], 0)).toBeUndefined();
  expect(builder.build([slice], 1)).toEqual({ nals: [slice], keyframe: false, time: 1 });
  expect(builder.build([sei, idr], 2)).toEqual({ nals: [sps, pps, idr], keyframe: true, time: 2 });
});

test("RTP payloads fit their limit and reassemble to the picture", () => {
  fc.assert(
    fc.property(sets, slices, fc.integer({ min: 10, max: 800 }), (parameterSets, picture, limit) => {
      const nals = [...parameterSets, ...picture];
      const payloads = packetise(nals, limit);
      expect(Math.max(...payloads.map(({ length }) => length))).toBeLessThanOrEqual(limit);
      expect(hex([{ nals: depacketise(payloads) }])).toEqual(hex([{ nals }]));
    }),
  );
});

test("a PLI or FIR is found behind other RTCP, and other feedback is not taken for one", () => {
  const report = senderReport({ ssrc: 1, wallClock: 0, timestamp: 0, packets: 0, octets: 0 });
  const asks = (format, type) =>
    asksForKeyframe(Buffer.concat([report, Buffer.of(0x80 | format, type, 0, 0)]));
  expect([asks(1, 206), asks(4, 206), asks(15, 206), asks(1, 205)]).toEqual([true, true, false, false]);
});
