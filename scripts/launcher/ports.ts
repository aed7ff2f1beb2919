import { createServer } from "node:net";
import { systemCodeOf } from "../../core/errors";

export const LOOPBACK = "127.0.0.1";
const PORTS_TRIED = 100;

function isFree(port: number, host: string | undefined): Promise<boolean> {
  return new Promise((resolve, reject) => {
    const probe = createServer();
    probe.on("error", (error) => (systemCodeOf(error) === "EADDRINUSE" ? resolve(false) : reject(error)));
    probe.listen(port, host, () => probe.close(() => resolve(true)));
  });
}

/** The first free port from `first` on: at `host`, or on every interface if that is undefined. */
export async function freePortFrom(first: number, host: string | undefined): Promise<number> {
  for (let port = first; port < first + PORTS_TRIED; port++) if (await isFree(port, host)) return port;
  throw new Error(`Ports ${first} to ${first + PORTS_TRIED - 1} are all in use. Free one, and try again.`);
}
