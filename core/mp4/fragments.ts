import { UnavailableError } from "../errors";
import type { AccessUnit } from "../h264/access-unit";
import { uint32s } from "../util/bytes";
import { HEADER_BYTES, box, findBox } from "./boxes";
import { TICKS_PER_MS, TRACK_ID, describeVideo, movieBox } from "./movie";
import type { Sample } from "./movie";

const FILE_TYPE = box("ftyp", Buffer.from("isom"), uint32s([0x200]), Buffer.from("isomiso6avc1mp41"));
const OFFSETS_FROM_MOOF = 0x20000;
/** A data offset, then a duration, a size and flags for each sample. */
const RUN_FIELDS = 0x701;
const RUN_ROW_BYTES = 12;
const SAMPLE_FLAGS = { keyframe: 0x2000000, other: 0x1010000 };

/** Packs H.264 of one format as fragmented MP4. Each picture is shown from its own time until the next one's. */
export class FragmentMuxer {
  /** `ftyp` and `moov`, which go before the fragments. */
  readonly initSegment: Buffer;
  readonly #origin: number;
  #sequence = 0;
  #ticks = 0;

  /** The video's time begins at `keyframe`, which must also be the first unit of the first fragment. */
  constructor(keyframe: AccessUnit) {
    const [sps, pps] = keyframe.nals;
    if (!keyframe.keyframe || !sps || !pps) throw new UnavailableError("A video must begin with a keyframe.");
    this.initSegment = Buffer.concat([FILE_TYPE, movieBox(describeVideo(sps, pps))]);
    this.#origin = keyframe.time;
  }

  /** `moof` and `mdat` for the next run of units, whose last is shown until `endTime`. */
  fragment(units: readonly AccessUnit[], endTime: number): Buffer {
    const start = this.#ticks;
    const data: Buffer[] = [];
    const rows = units.flatMap(({ nals, keyframe }, index) => {
      const slices = keyframe ? nals.slice(2) : nals;
      for (const slice of slices) data.push(uint32s([slice.length]), slice);
      // Measured from the origin, so that rounding never adds up.
      const until = Math.round(((units[index + 1]?.time ?? endTime) - this.#origin) * TICKS_PER_MS);
      const ticks = Math.max(1, until - this.#ticks);
      this.#ticks += ticks;
      const bytes = slices.reduce((sum, slice) => sum + 4 + slice.length, 0);
      return [ticks, bytes, keyframe ? SAMPLE_FLAGS.keyframe : SAMPLE_FLAGS.other];
    });
    const sequence = ++this.#sequence;
    const moof = (dataOffset: number): Buffer =>
      box(
        "moof",
        box("mfhd", uint32s([0, sequence])),
        box(
          "traf",
          box("tfhd", uint32s([OFFSETS_FROM_MOOF, TRACK_ID])),
          box("tfdt", uint32s([0x1000000, Math.floor(start / 2 ** 32), start % 2 ** 32])),
          box("trun", uint32s([RUN_FIELDS, units.length, dataOffset]), uint32s(rows)),
        ),
      );
    return Buffer.concat([moof(moof(0).length + HEADER_BYTES), box("mdat", Buffer.concat(data))]);
  }
}

/** The samples of a `moof` box that a `FragmentMuxer` wrote. Undefined for anything else. */
export function samplesIn(moof: Buffer): Sample[] | undefined {
  const run = findBox(moof, "moof/traf/trun");
  if (!run || run.length <= RUN_ROW_BYTES || run.readUInt32BE(0) !== RUN_FIELDS) return undefined;
  const length = run.readUInt32BE(4);
  if (run.length !== (length + 1) * RUN_ROW_BYTES) return undefined;
  return Array.from({ length }, (_none, index) => {
    const row = (index + 1) * RUN_ROW_BYTES;
    return {
      ticks: run.readUInt32BE(row),
      bytes: run.readUInt32BE(row + 4),
      keyframe: run.readUInt32BE(row + 8) === SAMPLE_FLAGS.keyframe,
    };
  });
}
