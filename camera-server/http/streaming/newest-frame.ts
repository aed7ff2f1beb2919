import type { Frame } from "../../../core/camera";

/**
 * Wraps a connection's `write` so that one frame is under way at a time. Frames offered meanwhile replace each
 * other, so a slow viewer skips to the newest and costs no memory.
 */
export function newestFrameWriter(write: (frame: Frame, done: () => void) => void): (frame: Frame) => void {
  let writing = false;
  let waiting: Frame | undefined;
  const done = (): void => {
    const next = waiting;
    waiting = undefined;
    writing = next !== undefined;
    if (next) write(next, done);
  };
  return (frame) => {
    waiting = frame;
    if (!writing) done();
  };
}

/** Remembers what `wrap` made of the newest frame, the only one that is ever sent, so that viewers share it. */
export function oncePerFrame(wrap: (frame: Frame) => Buffer): (frame: Frame) => Buffer {
  let last: { frame: Frame; bytes: Buffer } | undefined;
  return (frame) => {
    if (last?.frame !== frame) last = { frame, bytes: wrap(frame) };
    return last.bytes;
  };
}
