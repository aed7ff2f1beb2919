import { once } from "node:events";
import { connect, createServer } from "node:net";
import { WebSocket } from "ws";

/** A WebSocket to one of the server's routes that keeps what it receives. */
export async function openSocket(server, route, options = {}) {
  const socket = new WebSocket(server.url + route, { headers: server.headers, ...options });
  const received = [];
  socket.on("message", (data, isBinary) => received.push(isBinary ? data : JSON.parse(data.toString())));
  await once(socket, "open");
  let read = 0;
  return Object.assign(socket, {
    received,
    /** The next unread message that passes `test`. */
    async next(test = () => true) {
      for (;;) {
        while (read < received.length) if (test(received[read++])) return received[read - 1];
        await once(socket, "message");
      }
    },
    /** Resolves once the server has read all that was sent, and all that it sent before has arrived. */
    async settled() {
      socket.ping();
      await once(socket, "pong");
    },
  });
}

/** A TCP relay that can play a network which drops everything and closes nothing. */
export async function startRelay(targetPort) {
  const sockets = new Set();
  let silent = false;
  const track = (socket) => {
    sockets.add(socket);
    return socket.on("error", () => undefined).on("close", () => sockets.delete(socket));
  };
  const server = createServer((near) => {
    track(near);
    if (silent) return;
    near.pipe(track(connect(targetPort, "127.0.0.1"))).pipe(near);
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  return {
    url: `http://127.0.0.1:${server.address().port}`,
    goSilent() {
      silent = true;
      for (const socket of sockets) socket.unpipe().pause();
    },
    drop() {
      for (const socket of sockets) socket.destroy();
    },
    comeBack() {
      silent = false;
    },
    close() {
      for (const socket of sockets) socket.destroy();
      return new Promise((resolve) => server.close(resolve));
    },
  };
}
