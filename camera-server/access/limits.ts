import type { FastifyRequest } from "fastify";
import { BusyError } from "../../core/errors";
import type { Pass } from "./pass";

export const MAX_MESSAGE_BYTES = 64 * 1024;
export const MAX_CONNECTIONS = 1000;
/** Open streams and sockets. Viewers cannot take the last places from those who log in. */
const MAX_SEATS: Record<Pass["level"], number> = { view: 600, full: 700 };

/** The streams and sockets that are open. Each lasts no longer than its pass. */
export class Seats {
  #taken = 0;

  take({ pass, socket }: FastifyRequest): void {
    if (this.#taken >= MAX_SEATS[pass.level])
      throw new BusyError(`The camera has ${this.#taken} streams and sockets open. Close one first.`);
    const end = (): void => void socket.destroy();
    if (pass.withdrawn.aborted) end();
    if (socket.destroyed) return;
    this.#taken++;
    pass.withdrawn.addEventListener("abort", end);
    socket.once("close", () => {
      this.#taken--;
      pass.withdrawn.removeEventListener("abort", end);
    });
  }
}
