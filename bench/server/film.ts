// The frames that the camera and the bare loop both play. Each carries the moment it left, in a JPEG comment.
import { readFileSync } from "node:fs";
import { JpegSplitter } from "../../core/jpeg/jpeg-splitter";

export const FORMAT = { width: 1280, height: 720, fps: 30 };

const START_AND_COMMENT = Buffer.of(0xff, 0xd8, 0xff, 0xfe, 0, 10);
const STAMP_AT = START_AND_COMMENT.length;

/** Unlike `performance.now()`, this is the same in every process. */
const clockMs = (): number => Number(process.hrtime.bigint()) / 1e6;

export function withRoomForStamp(jpeg: Buffer): Buffer {
  return Buffer.concat([START_AND_COMMENT, Buffer.alloc(8), jpeg.subarray(2)]);
}

export const ageMs = (frame: Buffer): number => clockMs() - frame.readDoubleBE(STAMP_AT);

/** Stamps and sends the frames in `file`, round and round. */
export function play(file: string, send: (frame: Buffer) => void): void {
  const frames = new JpegSplitter().push(readFileSync(file)).map(({ data }) => data);
  const start = clockMs();
  const tick = (index: number): void => {
    const frame = frames[index % frames.length];
    if (!frame) throw new Error(`${file} holds no JPEG.`);
    frame.writeDoubleBE(clockMs(), STAMP_AT);
    send(frame);
    setTimeout(tick, Math.max(0, start + ((index + 1) * 1000) / FORMAT.fps - clockMs()), index + 1);
  };
  tick(0);
}
