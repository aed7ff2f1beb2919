import type { Socket } from "node:net";
import type { RawData, WebSocket } from "ws";

export interface HeartbeatOptions {
  tickMs: number;
  /** How many silent ticks in a row end the connection. */
  maxSilentTicks: number;
}

/**
 * Pings a quiet peer, and ends the connection of one that stays silent: a device that loses power never
 * closes its sockets. It counts ticks rather than time, so a stall in this process does not disconnect the peer.
 */
export function keepAlive(
  webSocket: WebSocket,
  socket: Socket,
  { tickMs, maxSilentTicks }: HeartbeatOptions,
): void {
  let bytesRead = socket.bytesRead;
  let silentTicks = 0;
  const timer = setInterval(() => {
    silentTicks = socket.bytesRead === bytesRead ? silentTicks + 1 : 0;
    bytesRead = socket.bytesRead;
    if (silentTicks >= maxSilentTicks) webSocket.terminate();
    else if (silentTicks > 0 && webSocket.readyState === webSocket.OPEN) webSocket.ping();
  }, tickMs);
  webSocket.once("close", () => clearInterval(timer));
}

export function bytesOf(message: RawData): Buffer {
  if (Buffer.isBuffer(message)) return message;
  return Array.isArray(message) ? Buffer.concat(message) : Buffer.from(message);
}
