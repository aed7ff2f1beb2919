import { UnavailableError } from "../errors";
import { splitAnnexB } from "../h264/access-unit";

const FILE_HEADER_BYTES = 13;
const TAG_HEADER_BYTES = 11;
const TAG_TRAILER_BYTES = 4;
const VIDEO_HEADER_BYTES = 5;
const VIDEO_TAG = 9;
const CONFIGURATION = 0;
const PICTURE = 1;

export interface FlvPacket {
  /** Milliseconds into the file. */
  ms: number;
  nals: Buffer[];
}

/**
 * Reads H.264 from FLV as it arrives. FLV states each picture's length, so a picture is known to be whole
 * without waiting for the next. That length has 24 bits, which bounds what is held here.
 */
export class FlvReader {
  #held: Buffer = Buffer.alloc(0);
  #begun = false;
  /** Undefined for an encoder that announces no configuration: ffmpeg then passes its start codes through. */
  #lengthBytes: number | undefined;

  /** Throws if the data is not FLV. */
  push(chunk: Buffer): FlvPacket[] {
    let data = this.#held.length > 0 ? Buffer.concat([this.#held, chunk]) : chunk;
    if (!this.#begun && data.length >= FILE_HEADER_BYTES) {
      if (data.toString("latin1", 0, 3) !== "FLV") throw malformed();
      this.#begun = true;
      data = data.subarray(FILE_HEADER_BYTES);
    }
    const packets: FlvPacket[] = [];
    while (this.#begun && data.length >= TAG_HEADER_BYTES) {
      const end = TAG_HEADER_BYTES + data.readUIntBE(1, 3);
      if (data.length < end + TAG_TRAILER_BYTES) break;
      const nals = data[0] === VIDEO_TAG ? this.#nalsOf(data.subarray(TAG_HEADER_BYTES, end)) : [];
      if (nals.length > 0) packets.push({ ms: data.readUInt8(7) * 2 ** 24 + data.readUIntBE(4, 3), nals });
      data = data.subarray(end + TAG_TRAILER_BYTES);
    }
    this.#held = data;
    return packets;
  }

  #nalsOf(tag: Buffer): Buffer[] {
    const body = tag.subarray(VIDEO_HEADER_BYTES);
    if (body.length === 0) return [];
    if (tag[1] === CONFIGURATION) return this.#configure(body);
    if (tag[1] !== PICTURE) return [];
    if (this.#lengthBytes === undefined) return splitAnnexB(body);
    const nals: Buffer[] = [];
    for (let offset = 0; offset < body.length;) {
      const nal = readPrefixed(body, offset, this.#lengthBytes);
      nals.push(nal);
      offset += this.#lengthBytes + nal.length;
    }
    return nals;
  }

  /** Reads an AVCDecoderConfigurationRecord: a counted list of SPS, then one of PPS. */
  #configure(record: Buffer): Buffer[] {
    this.#lengthBytes = ((record[4] ?? 0) & 3) + 1;
    const sets: Buffer[] = [];
    let offset = 5;
    for (const countMask of [0x1f, 0xff]) {
      for (let count = (record[offset++] ?? 0) & countMask; count > 0; count--) {
        const set = readPrefixed(record, offset, 2);
        sets.push(set);
        offset += 2 + set.length;
      }
    }
    return sets;
  }
}

function readPrefixed(data: Buffer, offset: number, lengthBytes: number): Buffer {
  const start = offset + lengthBytes;
  const end = start > data.length ? Infinity : start + data.readUIntBE(offset, lengthBytes);
  if (end > data.length) throw malformed();
  return data.subarray(start, end);
}

function malformed(): UnavailableError {
  return new UnavailableError("ffmpeg wrote something other than H.264 in FLV. Check the path to ffmpeg.");
}
