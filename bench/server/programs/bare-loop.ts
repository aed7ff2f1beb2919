// The least that Node can do: it has the frames in memory, and writes each to every socket with no framing.
import { createServer } from "node:net";
import type { AddressInfo, Socket } from "node:net";
import { play } from "../film";

const sockets = new Set<Socket>();
const server = createServer({ noDelay: true }, (socket) => {
  sockets.add(socket);
  socket.on("error", () => undefined).on("close", () => sockets.delete(socket));
  socket.resume();
});

server.listen(0, "127.0.0.1", () => console.log(`Port ${(server.address() as AddressInfo).port}.`));
play(process.argv[2] ?? "", (frame) => {
  for (const socket of sockets) socket.write(frame);
});
