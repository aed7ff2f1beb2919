import type { EventEmitter } from "node:events";
import type Bonjour from "bonjour-service";

export const SERVICE_TYPE = "swivelcam";

/** Opens an mDNS socket whose failures all go to `failed`. The caller destroys it. */
export async function openMdns(failed: (error: unknown) => void): Promise<Bonjour> {
  const { default: Responder } = await import("bonjour-service");
  const bonjour = new Responder({}, failed);
  // The library does not listen for a failure to bind, which would end the process.
  (bonjour as unknown as { server: { mdns: EventEmitter } }).server.mdns.on("error", failed);
  return bonjour;
}
