import { isIPv4 } from "node:net";
import type { Service } from "bonjour-service";
import { UnavailableError, messageOf } from "../errors";
import { SERVICE_TYPE, openMdns } from "./mdns";

const QUERY_INTERVAL_MS = 1000;
/** The firmware announces a plain web server, so only its name tells it from a printer. */
const BOARD_NAME = /esp.*cam/i;

export interface FoundCamera {
  name: string;
  kind: "swivelcam" | "esp32-cam";
  url: string;
  /** For networks on which `.local` names do not resolve. */
  address: string | null;
}

function describe(service: Service, kind: FoundCamera["kind"]): FoundCamera[] {
  const txt = (service.txt ?? {}) as Record<string, unknown>;
  const address = service.addresses?.find((candidate) => isIPv4(candidate)) ?? service.referer?.address;
  const host = /^[\w-]+\.local$/.test(service.host) ? service.host : address;
  if (!host) return [];
  const name = (typeof txt.name === "string" ? txt.name : service.name).replace(/\p{Cc}/gu, " ");
  const url = `${txt.scheme === "https" ? "https" : "http"}://${host}:${service.port}`;
  return [{ name, kind, url, address: address ?? null }];
}

/** The cameras that answer by mDNS within `durationMs`. */
export async function discoverCameras(durationMs = 3000): Promise<FoundCamera[]> {
  let failure: unknown;
  const bonjour = await openMdns((error) => (failure = error));
  const servers = bonjour.find({ type: SERVICE_TYPE });
  const webServers = bonjour.find({ type: "http" });
  const queryTimer = setInterval(() => {
    servers.update();
    webServers.update();
  }, QUERY_INTERVAL_MS);
  await new Promise((resolve) => setTimeout(resolve, durationMs));
  clearInterval(queryTimer);
  bonjour.destroy();
  if (failure) throw new UnavailableError(`Cannot search by mDNS: ${messageOf(failure)}`, { cause: failure });

  const boards = webServers.services.filter(({ host }) => BOARD_NAME.test(host));
  return [
    ...servers.services.flatMap((service) => describe(service, "swivelcam")),
    ...boards.flatMap((service) => describe(service, "esp32-cam")),
  ].sort((one, other) => one.url.localeCompare(other.url));
}
