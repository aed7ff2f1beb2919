// Viewers that only count bytes, so that hundreds of them leave the machine to what is measured.
import { connect } from "node:net";
import type { Socket } from "node:net";

export interface Channel {
  port: number;
  route: "/ws" | "/stream" | "bare";
  authorization?: string;
}

/** A channel replaces the viewers with `count` new ones. The answer is always the bytes that each has had. */
export type Order = { channel: Channel; count: number } | "leave" | "tally";

const UPGRADE = [
  "Connection: Upgrade",
  "Upgrade: websocket",
  "Sec-WebSocket-Version: 13",
  `Sec-WebSocket-Key: ${Buffer.alloc(16).toString("base64")}`,
];
/** WebSocket frames with a mask of zeros: the text "s", and a pong. */
const [START, PONG] = [Buffer.of(0x81, 0x81, 0, 0, 0, 0, 0x73), Buffer.of(0x8a, 0x80, 0, 0, 0, 0)];
const PONG_MS = 5000;
const scratch = Buffer.alloc(2 ** 20);
let viewers: Socket[] = [];

function watch({ port, route, authorization = "" }: Channel): Socket {
  let mustAsk = route === "/ws";
  const callback = (): boolean => {
    if (mustAsk) socket.write(START);
    mustAsk = false;
    return true;
  };
  const socket = connect({ host: "127.0.0.1", port, onread: { buffer: scratch, callback } });
  socket.on("error", () => undefined); // Its count gives it away.
  const head = [`GET ${route} HTTP/1.1`, `Host: 127.0.0.1:${port}`, `Authorization: ${authorization}`];
  if (route !== "bare") socket.write([...head, ...(mustAsk ? UPGRADE : []), "\r\n"].join("\r\n"));
  if (route === "/ws") {
    const heartbeat = setInterval(() => socket.write(PONG), PONG_MS);
    socket.on("close", () => clearInterval(heartbeat));
  }
  return socket;
}

process.on("message", (order: Order) => {
  if (order !== "tally") {
    for (const socket of viewers) socket.destroy();
    viewers = order === "leave" ? [] : Array.from({ length: order.count }, () => watch(order.channel));
  }
  process.send?.(viewers.map(({ bytesRead }) => bytesRead));
});
process.on("disconnect", () => process.exit());
