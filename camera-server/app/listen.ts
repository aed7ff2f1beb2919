import type { AddressInfo } from "node:net";
import { hostname } from "node:os";
import { Server as TlsServer } from "node:tls";
import type { FastifyInstance } from "fastify";
import { RefusedError, systemCodeOf } from "../../core/errors";

const DEFAULT_PORT = 8080;
const FALLBACK_PORTS = 20;

/** Listens on `port`; without one, on 8080 or the next free port. Gives the address to show the user. */
export async function listen(
  app: FastifyInstance,
  host: string | undefined,
  port: number | undefined,
): Promise<string> {
  for (let candidate = port ?? DEFAULT_PORT; ; candidate++) {
    try {
      await listenOn(app, host, candidate);
      const scheme = app.server instanceof TlsServer ? "https" : "http";
      return `${scheme}://${authorityOf(host, app.server.address() as AddressInfo)}`;
    } catch (error) {
      const mayFallBack = port === undefined && candidate < DEFAULT_PORT + FALLBACK_PORTS;
      if (systemCodeOf(error) !== "EADDRINUSE" || !mayFallBack) throw explain(error, host, candidate);
    }
  }
}

async function listenOn(app: FastifyInstance, host: string | undefined, port: number): Promise<void> {
  try {
    await app.listen({ host: host ?? "::", port });
  } catch (error) {
    const lacksIpv6 = ["EAFNOSUPPORT", "EADDRNOTAVAIL"].includes(systemCodeOf(error) ?? "");
    if (host !== undefined || !lacksIpv6) throw error;
    await app.listen({ host: "0.0.0.0", port });
  }
}

function authorityOf(host: string | undefined, { port }: AddressInfo): string {
  if (host === undefined || host === "::" || host === "0.0.0.0") {
    return `${hostname().replace(/\.local$/, "")}.local:${port}`;
  }
  return `${host.includes(":") ? `[${host}]` : host}:${port}`;
}

function explain(error: unknown, host: string | undefined, port: number): unknown {
  switch (systemCodeOf(error)) {
    case "EADDRINUSE":
      return new RefusedError(
        `Port ${port} is in use. Stop the program that has it, or choose another --port.`,
      );
    case "EACCES":
      return new RefusedError(`Port ${port} needs privileges. Choose a --port above 1023.`);
    case "EADDRNOTAVAIL":
    case "ENOTFOUND":
      return new RefusedError(
        `${host ?? ""} is not an address of this machine. Correct --host, or leave it out.`,
      );
    default:
      return error;
  }
}
