import type { CameraClient } from "../../core/client/camera-client";
import { messageOf } from "../../core/errors";
import type { Log } from "../../core/log";

export function isRemote(spec: string): boolean {
  return /^\s*(https?|wss?):\/\//i.test(spec);
}

/** Another camera on the network, with its lamp, servos and controls. One that is away is waited for. */
export async function openRemote(spec: string, log: Log): Promise<CameraClient> {
  const { CameraClient } = await import("../../core/client/camera-client.js");
  // The server detects, since it may have a lamp and servos of its own to allow for.
  const client = CameraClient.open(spec, { detectMotion: false });
  // An empty change waits for the first attempt, so that the server starts out knowing what the camera has.
  await client.set({}).catch((error: unknown) => log.warn(messageOf(error)));
  client.on("state", ({ problem }, changed) => {
    if (changed.online) log.info(`The camera at ${client.url} is online.`);
    else if (changed.online === false && problem) log.warn(problem);
  });
  return client;
}
