import { UnavailableError } from "../errors";
import type { Size } from "../protocol/frame-sizes";

/** MP4 has 16 bits for each side. */
const MAX_SIDE = 0xffff;

function damaged(): UnavailableError {
  return new UnavailableError("The video encoder gave a damaged header.");
}

class BitReader {
  #position = 0;

  constructor(private readonly data: Buffer) {}

  bits(count: number): number {
    let value = 0;
    for (const end = this.#position + count; this.#position < end; this.#position++) {
      const byte = this.data[this.#position >> 3];
      if (byte === undefined) throw damaged();
      value = value * 2 + ((byte >> (7 - (this.#position & 7))) & 1);
    }
    return value;
  }

  /** An Exp-Golomb number. */
  unsigned(): number {
    let zeros = 0;
    while (this.bits(1) === 0) zeros++;
    return 2 ** zeros - 1 + this.bits(zeros);
  }

  signed(): number {
    const code = this.unsigned();
    return code % 2 === 1 ? (code + 1) / 2 : -code / 2;
  }
}

/** The size of the pictures that a sequence parameter set describes. They must be 4:2:0, as ours are. */
export function pictureSizeOf(sps: Buffer): Size {
  const unescaped = sps.toString("latin1").replaceAll("\x00\x00\x03", "\x00\x00");
  const reader = new BitReader(Buffer.from(unescaped, "latin1").subarray(1));
  const skip = (numbers: number): void => {
    for (let left = numbers; left > 0; left--) reader.unsigned();
  };

  const profile = reader.bits(8);
  reader.bits(16); // Constraints and level.
  skip(1); // Its id.
  if (profile >= 100) {
    skip(3); // Chroma format and bit depths.
    reader.bits(1);
    if (reader.bits(1)) skipScalingLists(reader);
  }
  skip(1); // The range of frame numbers.
  const pictureOrder = reader.unsigned();
  if (pictureOrder === 0) skip(1);
  if (pictureOrder === 1) {
    reader.bits(1);
    skip(2);
    skip(reader.unsigned());
  }
  skip(1); // Reference frames.
  reader.bits(1);

  const [columns, rows] = [reader.unsigned() + 1, reader.unsigned() + 1];
  const fields = reader.bits(1) ? 1 : 2;
  reader.bits(fields);
  const isCropped = reader.bits(1) === 1;
  const margins = (): number => (isCropped ? 2 * (reader.unsigned() + reader.unsigned()) : 0);
  const size = { width: columns * 16 - margins(), height: fields * (rows * 16 - margins()) };
  if (!Object.values(size).every((side) => side > 0 && side <= MAX_SIDE)) throw damaged();
  return size;
}

function skipScalingLists(reader: BitReader): void {
  for (const length of [16, 16, 16, 16, 16, 16, 64, 64]) {
    if (!reader.bits(1)) continue;
    for (let index = 0, scale = 8; index < length && scale !== 0; index++)
      scale = (scale + reader.signed() + 256) % 256;
  }
}
