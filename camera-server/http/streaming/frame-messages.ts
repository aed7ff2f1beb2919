import type { Socket } from "node:net";
import type { WebSocket } from "ws";
import type { Frame } from "../../../core/camera";
import { newestFrameWriter, oncePerFrame } from "./newest-frame";

const WHOLE_AND_BINARY = 0x82;

/** RFC 6455, section 5.2. A length must take its shortest form. */
function headerFor(length: number): Buffer {
  if (length < 126) return Buffer.of(WHOLE_AND_BINARY, length);
  if (length < 2 ** 16) return Buffer.of(WHOLE_AND_BINARY, 126, length >> 8, length & 0xff);
  const header = Buffer.of(WHOLE_AND_BINARY, 127, 0, 0, 0, 0, 0, 0, 0, 0);
  header.writeUInt32BE(length, 6);
  return header;
}

const wrapped = oncePerFrame(({ data }) => Buffer.concat([headerFor(data.length), data]));

/**
 * Streams frames over a WebSocket, past `send`, which would wrap each anew for every viewer. Without compression
 * ws writes its own messages whole and at once, so ours cannot land inside one.
 */
export function frameMessageWriter(webSocket: WebSocket, socket: Socket): (frame: Frame) => void {
  return newestFrameWriter((frame, done) => {
    if (webSocket.readyState === webSocket.OPEN) socket.write(wrapped(frame), done);
  });
}
