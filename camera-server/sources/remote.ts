import type { CameraClient } from "../../core/client/camera-client";
import { watchOutages } from "../../core/client/outages";
import type { Log } from "../../core/log";
import { hideSecrets } from "../../core/util/secrets";

export function isRemote(spec: string): boolean {
  return /^\s*(https?|wss?):\/\//i.test(spec);
}

/** Another camera on the network, with its lamp, servos and controls. One that is away is waited for. */
export async function openRemote(spec: string, log: Log): Promise<CameraClient> {
  const { CameraClient } = await import("../../core/client/camera-client.js");
  // The server detects, since it may have a lamp and servos of its own to allow for.
  const client = CameraClient.open(spec, { detectMotion: false });
  let isOpening = true;
  watchOutages(client, {
    online: () => {
      if (!isOpening) log.info(`The camera at ${hideSecrets(client.url)} is online.`);
    },
    offline: (problem) => log.warn(problem),
    stillOffline: (problem) => log.debug(problem),
  });
  // An empty change waits for the first attempt, so that the server starts out knowing what the camera has.
  await client.set({}).catch(() => undefined); // The outage is logged above.
  isOpening = false;
  return client;
}
