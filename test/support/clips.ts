import { mkdirSync, writeFileSync } from "node:fs";
import path from "node:path";
import { filesOf, newClip } from "../../camera-server/recording/layout";
import { until } from "./wait";

export const DAY_MS = 86_400_000;
export const daysAgo = (days) => Date.now() - days * DAY_MS;

/** Stores a made-up clip as the server would, and gives its id and files. */
export function plant(dataDir, time, trigger = "manual", bytes = 1) {
  const clip = { ...newClip(new Date(time), trigger), duration: 9 };
  const files = filesOf(path.join(dataDir, "recordings"), clip);
  mkdirSync(files.folder, { recursive: true });
  writeFileSync(files.video, Buffer.alloc(bytes));
  return { id: clip.id, ...files };
}

export const clipsOf = async (server) => (await (await server.request("/api/recordings")).json()).recordings;
export const clipIdsOf = async (server) => (await clipsOf(server)).map(({ id }) => id);

/** Records a short clip, and gives it as listed. */
export async function recordClip(server) {
  const before = await clipIdsOf(server);
  for (const recording of [true, false]) expect((await server.patch({ recording })).status).toBe(200);
  return until(async () => (await clipsOf(server)).find(({ id }) => !before.includes(id)));
}
