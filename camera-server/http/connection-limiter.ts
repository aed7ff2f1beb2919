import type { FastifyRequest } from "fastify";
import { BusyError } from "../../core/errors";
import type { AccessGrant } from "../auth/access-grant";

export const MAX_MESSAGE_BYTES = 64 * 1024;
export const MAX_CONNECTIONS = 1000;
/** Open streams and sockets. The last 100 are reserved for those who log in. */
const MAX_STREAMS: Record<AccessGrant["level"], number> = { view: 600, full: 700 };

/** Limits the open streams and sockets, and closes each one when its grant is revoked. */
export class ConnectionLimiter {
  #open = 0;

  add({ grant, socket }: FastifyRequest): void {
    if (this.#open >= MAX_STREAMS[grant.level])
      throw new BusyError(`The camera has ${this.#open} streams and sockets open. Close one first.`);
    const end = (): void => void socket.destroy();
    if (grant.revoked.aborted) end();
    if (socket.destroyed) return;
    this.#open++;
    grant.revoked.addEventListener("abort", end);
    socket.once("close", () => {
      this.#open--;
      grant.revoked.removeEventListener("abort", end);
    });
  }
}
