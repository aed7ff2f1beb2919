import type { AddressInfo } from "node:net";
import { networkInterfaces } from "node:os";
import { Server as TlsServer } from "node:tls";
import type { FastifyInstance } from "fastify";
import { SERVICE_TYPE, openMdns } from "../../core/discovery/mdns";
import { messageOf } from "../../core/errors";
import type { Log } from "../../core/log";
import { defaultMdnsName } from "../network/variables";

const CHECK_EVERY_MS = 5000;

export interface Names {
  camera: string;
  /** The host name before `.local`, as conn.json has it. */
  mdns?: unknown;
}

export interface Advertisement {
  close(): Promise<void>;
}

/** By default not the machine's own name: Avahi renames a machine whose name another responder claims. */
function labelOf(mdnsName: unknown): string {
  const label = (typeof mdnsName === "string" && mdnsName) || defaultMdnsName();
  return label
    .replace(/\.local$/, "")
    .replace(/[^\w-]/g, "-")
    .slice(0, 63);
}

/** Announces a server that listens beyond loopback, and again when its names or addresses change. */
export async function advertise(app: FastifyInstance, names: () => Names, log: Log): Promise<Advertisement> {
  const { address, port } = app.server.address() as AddressInfo;
  if (/^(::ffff:)?127\.|^::1$/.test(address)) return { close: () => Promise.resolve() };
  const listensEverywhere = address === "::" || address === "0.0.0.0";
  const scheme = app.server instanceof TlsServer ? "https" : "http";
  let hasWarned = false;
  const failed = (error: unknown): void => {
    if (!hasWarned)
      log.warn(`mDNS failed, so "swivelcam discover" may miss this camera: ${messageOf(error)}`);
    hasWarned = true;
  };
  const bonjour = await openMdns(failed);
  const revoke = (): Promise<unknown> => new Promise((resolve) => bonjour.unpublishAll(resolve));

  let announced = "";
  async function refresh(): Promise<void> {
    const { camera, mdns } = names();
    const facts = JSON.stringify([camera, mdns, networkInterfaces()]);
    if (facts === announced) return;
    announced = facts;
    await revoke();
    const label = labelOf(mdns);
    const service = bonjour.publish({
      type: SERVICE_TYPE,
      name: `${label.slice(0, 57)} ${port}`,
      host: `${label}.local`,
      port,
      txt: { name: camera, scheme },
      disableIPv6: listensEverywhere,
    });
    // Fixed now, so that the goodbye names the addresses that were announced, even once they are gone.
    const records = service
      .records()
      .filter(({ type, data }) => listensEverywhere || !type.startsWith("A") || data === address);
    service.records = () => records;
  }

  await refresh().catch(failed);
  const timer = setInterval(() => void refresh().catch(failed), CHECK_EVERY_MS);
  return {
    async close() {
      clearInterval(timer);
      await revoke();
      bonjour.destroy();
    },
  };
}
