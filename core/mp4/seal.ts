import { open } from "node:fs/promises";
import type { FileHandle } from "node:fs/promises";
import { systemCodeOf } from "../errors";
import { HEADER_BYTES, boxHeader, readBoxHeader } from "./boxes";
import type { BoxHeader } from "./boxes";
import { samplesIn } from "./fragments";
import { TICKS_PER_MS, descriptionIn, millisecondsIn, movieBox, ticksOf } from "./movie";
import type { Chunk } from "./movie";

/** No `moov` or `moof` of ours comes near this. The limit keeps a damaged size from causing a huge allocation. */
const MAX_INDEX_BYTES = 4 * 2 ** 20;
/** The index has 32 bits for a duration, which is 13 hours. Only damage makes a clip longer. */
const MAX_TICKS = 2 ** 32 - 1;

interface PlacedBox extends BoxHeader {
  start: number;
  end: number;
}

class BoxFile {
  constructor(
    private readonly handle: FileHandle,
    private readonly length: number,
  ) {}

  /** The box at `start`, if it is whole and of this type. */
  async find(type: string, start: number): Promise<PlacedBox | undefined> {
    const header = readBoxHeader(await this.#bytes(start, HEADER_BYTES));
    if (header?.type !== type || start + header.size > this.length) return undefined;
    return { ...header, start, end: start + header.size };
  }

  async read(found: PlacedBox | undefined): Promise<Buffer> {
    return found && found.size <= MAX_INDEX_BYTES ? this.#bytes(found.start, found.size) : Buffer.alloc(0);
  }

  async #bytes(start: number, count: number): Promise<Buffer> {
    const { buffer, bytesRead } = await this.handle.read(Buffer.alloc(count), 0, count, start);
    return buffer.subarray(0, bytesRead);
  }
}

/**
 * Turns what a `FragmentMuxer` wrote, however it ended, into a plain MP4 that players open and seek without
 * reading all of it. Gives its milliseconds, or undefined if it holds no picture.
 *
 * No picture is copied. A full index is appended, and then one small write makes the old `moov` and all the
 * fragments a single `mdat`. So this may be interrupted and run again. Where the disk has no room for the index,
 * the file stays fragmented, and still plays.
 */
export async function sealMp4(path: string): Promise<number | undefined> {
  const handle = await open(path, "r+");
  try {
    const file = new BoxFile(handle, (await handle.stat()).size);
    const start = (await file.find("ftyp", 0))?.end;
    if (start === undefined) return undefined;
    const sealed = await file.find("mdat", start);
    if (sealed) return millisecondsIn(await file.read(await file.find("moov", sealed.end)));

    const moov = await file.find("moov", start);
    const description = descriptionIn(await file.read(moov));
    if (!moov || !description) return undefined;
    const { chunks, end } = await readFragments(file, moov.end);
    if (chunks.length === 0) return undefined;

    await handle.truncate(end);
    try {
      await writeAt(handle, movieBox(description, chunks), end);
      await handle.sync();
      await writeAt(handle, boxHeader({ type: "mdat", size: end - start }), start);
    } catch (error) {
      if (!isDiskFull(error)) throw error;
      await handle.truncate(end);
    }
    await handle.sync();
    return ticksOf(chunks) / TICKS_PER_MS;
  } finally {
    await handle.close();
  }
}

export function isDiskFull(error: unknown): boolean {
  return ["ENOSPC", "EDQUOT"].includes(systemCodeOf(error) ?? "");
}

async function readFragments(file: BoxFile, start: number): Promise<{ chunks: Chunk[]; end: number }> {
  const chunks: Chunk[] = [];
  for (let end = start, ticks = 0; ;) {
    const moof = await file.find("moof", end);
    const mdat = moof && (await file.find("mdat", moof.end));
    const samples = samplesIn(await file.read(moof));
    if (!mdat || samples?.reduce((sum, { bytes }) => sum + bytes, HEADER_BYTES) !== mdat.size)
      return { chunks, end };
    const chunk = { offset: mdat.start + HEADER_BYTES, samples };
    ticks += ticksOf([chunk]);
    if (ticks > MAX_TICKS) return { chunks, end };
    chunks.push(chunk);
    end = mdat.end;
  }
}

/** A disk that fills up takes part of a write without an error. */
async function writeAt(handle: FileHandle, data: Buffer, position: number): Promise<void> {
  for (let done = 0; done < data.length;)
    done += (await handle.write(data, done, data.length - done, position + done)).bytesWritten;
}
