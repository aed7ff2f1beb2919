import type { FastifyRequest } from "fastify";
import { BusyError } from "../../core/errors";
import type { AccessGrant } from "../auth/access-grant";

export const MAX_MESSAGE_BYTES = 64 * 1024;
export const MAX_CONNECTIONS = 1000;
/** Open streams and sockets. Viewers cannot take the last places from those who log in. */
const MAX_STREAMS: Record<AccessGrant["level"], number> = { view: 600, full: 700 };

/** The streams and sockets that are open. Each lasts no longer than its pass. */
export class ConnectionLimiter {
  #taken = 0;

  take({ grant, socket }: FastifyRequest): void {
    if (this.#taken >= MAX_STREAMS[grant.level])
      throw new BusyError(`The camera has ${this.#taken} streams and sockets open. Close one first.`);
    const end = (): void => void socket.destroy();
    if (grant.revoked.aborted) end();
    if (socket.destroyed) return;
    this.#taken++;
    grant.revoked.addEventListener("abort", end);
    socket.once("close", () => {
      this.#taken--;
      grant.revoked.removeEventListener("abort", end);
    });
  }
}
