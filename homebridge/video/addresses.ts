import { isIP } from "node:net";
import { networkInterfaces } from "node:os";
import type { PrepareStreamRequest } from "homebridge";

const LINK_LOCAL = /^fe80:/i;

/** A link-local IPv6 address is reachable only with the name of the interface that the request came in on. */
export function viewerAddress({ targetAddress, sourceAddress }: PrepareStreamRequest): string {
  if (!isIP(targetAddress)) throw new Error("The viewer gave no IP address.");
  if (!LINK_LOCAL.test(targetAddress)) return targetAddress;
  const [ours] = sourceAddress.split("%");
  const name = Object.entries(networkInterfaces()).find(([, addresses]) =>
    addresses?.some(({ address }) => address === ours),
  )?.[0];
  return name ? targetAddress.replace(/(%.*)?$/, `%${name}`) : targetAddress;
}

/**
 * The address on which Home reached us, if video can leave from it. A machine with several would otherwise announce
 * one and send from another, and the viewer would drop the packets.
 */
export function senderAddress({ targetAddress, sourceAddress }: PrepareStreamRequest): string | undefined {
  const ours = sourceAddress.replace(/^::ffff:(?=\d+\.)/i, "");
  const isAlike =
    isIP(ours) === isIP(targetAddress) && LINK_LOCAL.test(ours) === LINK_LOCAL.test(targetAddress);
  return isAlike ? ours : undefined;
}
