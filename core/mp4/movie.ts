import type { Size } from "../protocol/frame-sizes";
import { pictureSizeOf } from "../h264/sps";
import { uint32s } from "../util/bytes";
import { box, findBox } from "./boxes";

export const TICKS_PER_MS = 90;
export const TRACK_ID = 1;
const TIMESCALE = TICKS_PER_MS * 1000;
const IDENTITY = [0x10000, 0, 0, 0, 0x10000, 0, 0, 0, 0x40000000];
const UNDETERMINED_LANGUAGE = 0x55c40000;
/** Where the body of an `stsd` holds the width and height of its first entry. */
const SIZE_OFFSET = 40;

export interface Sample {
  ticks: number;
  bytes: number;
  keyframe: boolean;
}

/** Samples that follow each other in a file, from `offset`. */
export interface Chunk {
  offset: number;
  samples: readonly Sample[];
}

/** The body of the `stsd` box for H.264 with these parameter sets. */
export function describeVideo(sps: Buffer, pps: Buffer): Buffer {
  const { width, height }: Size = pictureSizeOf(sps);
  const withLength = (nal: Buffer): Buffer => Buffer.concat([uint32s([nal.length]).subarray(2), nal]);
  const isHighProfile = sps.readUInt8(1) >= 100;
  const configuration = box(
    "avcC",
    Buffer.from([1, ...sps.subarray(1, 4), 0xff, 0xe1]), // Lengths of four bytes, and one SPS.
    withLength(sps),
    Buffer.from([1]),
    withLength(pps),
    Buffer.from(isHighProfile ? [0xfd, 0xf8, 0xf8, 0] : []), // 4:2:0 in 8 bits.
  );
  const entry = box(
    "avc1",
    uint32s([0, 1, 0, 0, 0, 0, width * 0x10000 + height, 0x480000, 0x480000, 0]),
    Buffer.from([0, 1]), // One picture a sample.
    Buffer.alloc(32), // No compressor name.
    Buffer.from([0, 24, 0xff, 0xff]),
    configuration,
  );
  return Buffer.concat([uint32s([0, 1]), entry]);
}

/** What `describeVideo` gave, from a `moov` box. */
export function descriptionIn(moov: Buffer): Buffer | undefined {
  const description = findBox(moov, "moov/trak/mdia/minf/stbl/stsd");
  return description && description.length >= SIZE_OFFSET + 4 ? description : undefined;
}

export function millisecondsIn(moov: Buffer): number | undefined {
  const header = findBox(moov, "moov/mvhd");
  return header && header.length >= 20 ? header.readUInt32BE(16) / TICKS_PER_MS : undefined;
}

export function ticksOf(chunks: readonly Chunk[]): number {
  return chunks.flatMap(({ samples }) => samples).reduce((sum, { ticks }) => sum + ticks, 0);
}

/** The `moov` box of one video track. Without chunks, it announces fragments. */
export function movieBox(description: Buffer, chunks: readonly Chunk[] = []): Buffer {
  const duration = ticksOf(chunks);
  const size = [0, 2].map((offset) => description.readUInt16BE(SIZE_OFFSET + offset) * 0x10000);
  const media = box(
    "mdia",
    box("mdhd", uint32s([0, 0, 0, TIMESCALE, duration, UNDETERMINED_LANGUAGE])),
    box("hdlr", uint32s([0, 0]), Buffer.from("vide"), uint32s([0, 0, 0]), Buffer.from("Video\0")),
    box(
      "minf",
      box("vmhd", uint32s([1, 0, 0])),
      box("dinf", box("dref", uint32s([0, 1]), box("url ", uint32s([1])))),
      box("stbl", box("stsd", description), ...sampleTables(chunks)),
    ),
  );
  return box(
    "moov",
    box(
      "mvhd",
      uint32s([0, 0, 0, TIMESCALE, duration, 0x10000, 0x1000000, 0, 0, ...IDENTITY]),
      uint32s([0, 0, 0, 0, 0, 0, TRACK_ID + 1]),
    ),
    box(
      "trak",
      box("tkhd", uint32s([3, 0, 0, TRACK_ID, 0, duration, 0, 0, 0, 0, ...IDENTITY, ...size])),
      media,
    ),
    ...(chunks.length === 0 ? [box("mvex", box("trex", uint32s([0, TRACK_ID, 1, 0, 0, 0])))] : []),
  );
}

function sampleTables(chunks: readonly Chunk[]): Buffer[] {
  const table = (type: string, rows: number[][]): Buffer =>
    box(type, uint32s([0, rows.length]), uint32s(rows.flat()));
  const all = chunks.flatMap(({ samples }) => samples);
  const times = all.map(({ ticks }) => [1, ticks]);
  const keyframes = all.flatMap(({ keyframe }, index) => (keyframe ? [[index + 1]] : []));
  const counts = chunks.map(({ samples }, index) => [index + 1, samples.length, 1]);
  const offsets = chunks.map(({ offset }) => [offset]);
  return [
    table("stts", times),
    ...(all.length > 0 ? [table("stss", keyframes)] : []),
    table("stsc", counts),
    box("stsz", uint32s([0, 0, all.length]), uint32s(all.map(({ bytes }) => bytes))),
    table("stco", offsets),
  ];
}
