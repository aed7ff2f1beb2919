import type { Writable } from "node:stream";

// IVF gives each JPEG a length, so ffmpeg need not wait for the next one to know that it has ended.

export function ivfHeader(fps: number): Buffer {
  const header = Buffer.alloc(32);
  header.write("DKIF");
  header.writeUInt16LE(header.length, 6);
  header.write("MJPG", 8);
  header.writeUInt32LE(fps, 16);
  header.writeUInt32LE(1, 20);
  return header;
}

export function writeIvfFrame(stream: Writable, jpeg: Buffer, number: number): void {
  const header = Buffer.alloc(12);
  header.writeUInt32LE(jpeg.length);
  header.writeUIntLE(number, 4, 6);
  stream.cork();
  stream.write(header);
  stream.write(jpeg);
  stream.uncork();
}
