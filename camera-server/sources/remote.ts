import type { NetworkCamera } from "../../core/client/network-camera";
import { outageReporter } from "../../core/client/outages";
import type { Log } from "../../core/log";
import { hideSecrets } from "../../core/util/secrets";

export function isRemote(spec: string): boolean {
  return /^\s*(https?|wss?):\/\//i.test(spec);
}

/** Another camera on the network, not connected yet. Its outages are logged. */
export async function openRemote(spec: string, isOnlySource: boolean, log: Log): Promise<NetworkCamera> {
  // Loaded here, so that a server without one carries no HTTP client.
  const { NetworkCamera } = await import("../../core/client/network-camera.js");
  const remote = new NetworkCamera(spec, {}, isOnlySource);
  const report = outageReporter({
    online: (isBack) => isBack && log.info(`The camera at ${hideSecrets(remote.url)} is online.`),
    offline: (problem) => log.warn(problem),
    stillOffline: (problem) => log.debug(problem),
  });
  remote.changes.add(() => report(remote.state));
  return remote;
}
