import type { Frame } from "../camera";
import type { Size } from "../protocol/frame-sizes";

/** The largest JPEG that is accepted from anywhere. A 12-megapixel frame at top quality is about half this. */
export const MAX_FRAME_BYTES = 16 * 2 ** 20;

export const START_OF_SCAN = 0xda;

export function isStartOfFrame(marker: number): boolean {
  return marker >= 0xc0 && marker <= 0xcf && marker !== 0xc4 && marker !== 0xc8 && marker !== 0xcc;
}

/** A JPEG's dimensions, or `undefined` if `data` does not begin like one. */
export function jpegSize(data: Buffer): Size | undefined {
  if (data[0] !== 0xff || data[1] !== 0xd8) return undefined;
  let offset = 2;
  while (offset + 9 <= data.length && data[offset] === 0xff) {
    const marker = data.readUInt8(offset + 1);
    if (marker === START_OF_SCAN) break;
    if (isStartOfFrame(marker)) {
      return { width: data.readUInt16BE(offset + 7), height: data.readUInt16BE(offset + 5) };
    }
    offset += marker === 0xff ? 1 : 2 + data.readUInt16BE(offset + 2);
  }
  return undefined;
}

/** Wraps a JPEG that has just arrived. */
export function frameOf(data: Buffer): Frame | undefined {
  const size = jpegSize(data);
  return size && { data, ...size, timestamp: Date.now() };
}
