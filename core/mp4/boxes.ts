import { uint32s } from "../util/bytes";

export const HEADER_BYTES = 8;

export interface BoxHeader {
  type: string;
  /** Of the whole box, with its header. */
  size: number;
}

export interface Box {
  type: string;
  body: Buffer;
}

export function boxHeader({ type, size }: BoxHeader): Buffer {
  return Buffer.concat([uint32s([size]), Buffer.from(type, "latin1")]);
}

export function box(type: string, ...parts: readonly Buffer[]): Buffer {
  const size = parts.reduce((sum, part) => sum + part.length, HEADER_BYTES);
  return Buffer.concat([boxHeader({ type, size }), ...parts]);
}

/** Undefined where no header can be, as in zeros. The sizes 0 and 1, which we never write, count as damage. */
export function readBoxHeader(data: Buffer, offset = 0): BoxHeader | undefined {
  if (offset + HEADER_BYTES > data.length) return undefined;
  const size = data.readUInt32BE(offset);
  const type = data.toString("latin1", offset + 4, offset + HEADER_BYTES);
  return size >= HEADER_BYTES && /^[\x20-\x7e]{4}$/.test(type) ? { type, size } : undefined;
}

/** The whole boxes in `data`, up to the first that is cut short or damaged. It never throws. */
export function readBoxes(data: Buffer): Box[] {
  const boxes: Box[] = [];
  for (let offset = 0; ;) {
    const header = readBoxHeader(data, offset);
    if (!header || offset + header.size > data.length) return boxes;
    boxes.push({ type: header.type, body: data.subarray(offset + HEADER_BYTES, offset + header.size) });
    offset += header.size;
  }
}

/** The body of the box at a path such as `moof/traf/trun`. */
export function findBox(data: Buffer, path: string): Buffer | undefined {
  return path
    .split("/")
    .reduce<Buffer | undefined>(
      (body, name) => body && readBoxes(body).find(({ type }) => type === name)?.body,
      data,
    );
}
