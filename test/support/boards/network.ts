import { randomInt } from "node:crypto";
import { once } from "node:events";
import { createServer } from "node:net";
import { Duplex } from "node:stream";

/** A board's side of the network. Without power it says nothing at all, not even goodbye. */
export class Network {
  #listeners = [];
  #sockets = new Set();
  #live = new Map();
  #waiting = [];
  /** One HTTP server for each port, while there is power. */
  #servers;

  /** Listens on one port, or on a pair that ends in 80 and 81, and gives the first. */
  async listen(host, isPair) {
    for (let attempt = 0; ; attempt++) {
      // Below the range from which the system hands out ports.
      const hundreds = 100 * randomInt(110, 320);
      const ports = isPair ? [hundreds + 80, hundreds + 81] : [0];
      try {
        for (const [index, port] of ports.entries()) {
          const listener = createServer({ noDelay: true }, (socket) => this.#arrive(socket, index));
          this.#listeners.push(listener);
          await once(listener.listen(port, host), "listening");
        }
        return this.#listeners[0].address().port;
      } catch (error) {
        for (const listener of this.#listeners.splice(0)) listener.close();
        if (error.code !== "EADDRINUSE" || attempt === 50) throw error;
      }
    }
  }

  get connections() {
    return this.#live.size;
  }

  up(servers) {
    this.#servers = servers;
    for (const [socket, index] of this.#waiting.splice(0)) if (!socket.destroyed) this.#join(socket, index);
  }

  down() {
    this.#servers = undefined;
    const inners = [...this.#live.values()];
    this.#live.clear();
    for (const inner of inners) inner.destroy();
  }

  drop() {
    for (const socket of this.#live.keys()) socket.destroy();
  }

  async close() {
    this.down();
    for (const socket of this.#sockets) socket.destroy();
    await Promise.all(this.#listeners.splice(0).map((listener) => once(listener.close(), "close")));
  }

  #arrive(socket, index) {
    this.#sockets.add(socket);
    socket.on("error", () => undefined).on("close", () => this.#sockets.delete(socket));
    if (this.#servers) this.#join(socket, index);
    else this.#waiting.push([socket, index]);
  }

  #join(socket, index) {
    const ifLive = (act) => this.#live.has(socket) && act();
    const inner = new Duplex({
      read() {},
      write(chunk, _encoding, done) {
        ifLive(() => socket.write(chunk));
        done();
      },
      final(done) {
        ifLive(() => socket.end());
        done();
      },
    });
    this.#live.set(socket, inner);
    inner.on("error", () => undefined).on("close", () => ifLive(() => socket.end()));
    socket.on("data", (chunk) => ifLive(() => inner.push(chunk)));
    socket.on("close", () => {
      this.#live.delete(socket);
      inner.destroy();
    });
    this.#servers[index].emit("connection", inner);
  }
}
