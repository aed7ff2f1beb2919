import type { Frame } from "../camera";
import { MAX_FRAME_BYTES, START_OF_SCAN, frameOf, isStartOfFrame } from "./jpeg";
import { STANDARD_HUFFMAN_SEGMENT } from "./jpeg-huffman";

const PREFIX = 0xff;
const HUFFMAN_TABLES = 0xc4;
const START_OF_IMAGE = 0xd8;
const END_OF_IMAGE = 0xd9;
const QUANTISATION_TABLES = 0xdb;

const LONE_PREFIX = Buffer.of(PREFIX);
/** Goes between a marker's prefix and its code: it uses up that prefix and supplies another. */
const TABLES_INSERT = Buffer.concat([STANDARD_HUFFMAN_SEGMENT.subarray(1), LONE_PREFIX]);
/** A frame that trickles in is merged after this many pieces, since each costs memory of its own. */
const MAX_LOOSE_PIECES = 2048;

/** What the next byte is. `gap` lies between frames; a `…Code` follows a prefix byte. */
type Place = "gap" | "gapCode" | "prefix" | "code" | "length" | "lengthLow" | "segment" | "scan" | "scanCode";

function isRestart(code: number): boolean {
  return code >= 0xd0 && code <= 0xd7;
}

/**
 * Finds whole JPEGs in a stream of bytes, however it is cut into chunks. It walks the segments, so an EXIF
 * thumbnail's end marker does not end the frame. It drops whatever lies between frames (padding, multipart
 * headers) and any frame that is cut short, malformed or too large, and it adds missing Huffman tables.
 */
export class JpegSplitter {
  #place: Place = "gap";
  #pieces: Buffer[] = [];
  #mergedPieces = 0;
  #size = 0;
  #segmentCode = 0;
  #segmentLeft = 0;
  #has = { size: false, quantisation: false, huffman: false, pixels: false };
  #chunk: Buffer = LONE_PREFIX;
  /** Where in `#chunk` the bytes begin that belong to the frame but are not yet among `#pieces`. */
  #from = 0;

  constructor(private readonly maxBytes = MAX_FRAME_BYTES) {}

  /** The frames that `chunk` completes. They may share its memory, so it must not be written to again. */
  push(chunk: Buffer): Frame[] {
    const frames: Frame[] = [];
    this.#chunk = chunk;
    this.#from = 0;
    for (let at = 0; at < chunk.length;) {
      at = this.#advance(at, frames);
      if (this.#inFrame() && this.#size + at - this.#from > this.maxBytes) this.reset();
    }
    if (this.#inFrame()) this.#keepUpTo(chunk.length);
    return frames;
  }

  /** Forgets a frame that has begun, for a caller who knows that no more of it will come. */
  reset(): void {
    this.#place = "gap";
    this.#pieces = [];
    this.#mergedPieces = 0;
    this.#size = 0;
  }

  #inFrame(): boolean {
    return this.#place !== "gap" && this.#place !== "gapCode";
  }

  /** Reads on from `at`, and returns how far it got. */
  #advance(at: number, frames: Frame[]): number {
    const chunk = this.#chunk;
    const byte = chunk[at] ?? 0;
    switch (this.#place) {
      case "gap":
      case "scan": {
        if (this.#place === "scan" && byte !== PREFIX) this.#has.pixels = true;
        const found = chunk.indexOf(PREFIX, at);
        if (found < 0) return chunk.length;
        this.#place = this.#place === "gap" ? "gapCode" : "scanCode";
        return found + 1;
      }
      case "segment": {
        const skipped = Math.min(this.#segmentLeft, chunk.length - at);
        this.#segmentLeft -= skipped;
        if (this.#segmentLeft === 0) this.#place = this.#segmentCode === START_OF_SCAN ? "scan" : "prefix";
        return at + skipped;
      }
      case "gapCode":
        if (byte === START_OF_IMAGE) this.#begin(at);
        else if (byte !== PREFIX) this.#place = "gap";
        break;
      case "prefix":
        if (byte === PREFIX) this.#place = "code";
        else this.reset();
        break;
      case "scanCode":
        if (byte === 0 || isRestart(byte)) this.#place = "scan";
        else this.#readCode(byte, at, frames);
        break;
      case "code":
        this.#readCode(byte, at, frames);
        break;
      case "length":
        this.#segmentLeft = byte << 8;
        this.#place = "lengthLow";
        break;
      case "lengthLow":
        this.#segmentLeft += byte - 2;
        if (this.#lengthIsNextFrame()) this.#begin(at);
        else if (this.#segmentLeft < 0) this.reset();
        else this.#place = "segment";
    }
    return at + 1;
  }

  /** A frame cut off after a marker has the next one's start for a length. Only metadata is ever that long. */
  #lengthIsNextFrame(): boolean {
    const isMetadata = this.#segmentCode > 0xe0 && this.#segmentCode <= 0xef;
    return !isMetadata && this.#segmentLeft + 2 === ((PREFIX << 8) | START_OF_IMAGE);
  }

  #readCode(code: number, at: number, frames: Frame[]): void {
    if (code === PREFIX) return; // Any marker may be preceded by fill.
    if (code === START_OF_IMAGE) this.#begin(at);
    else if (code === END_OF_IMAGE) this.#finish(at + 1, frames);
    else if (!this.#mayFollow(code)) this.reset();
    else this.#enterSegment(code, at);
  }

  #mayFollow(code: number): boolean {
    if (code === START_OF_SCAN) return this.#has.size && this.#has.quantisation;
    if (isStartOfFrame(code)) return !this.#has.size;
    return code >= 0xc0 && !isRestart(code);
  }

  #enterSegment(code: number, at: number): void {
    if (code === START_OF_SCAN && !this.#has.huffman) {
      this.#keepUpTo(at);
      this.#keep(TABLES_INSERT);
    }
    this.#has.size ||= isStartOfFrame(code);
    this.#has.quantisation ||= code === QUANTISATION_TABLES;
    this.#has.huffman ||= code === HUFFMAN_TABLES || code === START_OF_SCAN;
    this.#segmentCode = code;
    this.#place = "length";
  }

  #begin(codeAt: number): void {
    this.reset();
    this.#has = { size: false, quantisation: false, huffman: false, pixels: false };
    if (codeAt === 0) this.#keep(LONE_PREFIX);
    this.#from = Math.max(0, codeAt - 1);
    this.#place = "prefix";
  }

  #finish(end: number, frames: Frame[]): void {
    this.#keepUpTo(end);
    if (this.#has.pixels && this.#size <= this.maxBytes) {
      const [first, second] = this.#pieces;
      const frame = frameOf(first && !second ? first : Buffer.concat(this.#pieces, this.#size));
      if (frame && frame.width > 0 && frame.height > 0) frames.push(frame);
    }
    this.reset();
  }

  #keepUpTo(end: number): void {
    this.#keep(this.#chunk.subarray(this.#from, end));
    this.#from = end;
  }

  #keep(piece: Buffer): void {
    if (piece.length === 0) return;
    this.#size += piece.length;
    if (this.#pieces.push(piece) - this.#mergedPieces < MAX_LOOSE_PIECES) return;
    this.#pieces.push(Buffer.concat(this.#pieces.splice(this.#mergedPieces++)));
  }
}
