import { setTimeout as delay } from "node:timers/promises";
import type { SnapshotOptions } from "../../core/camera";
import { readSwitch, refusal } from "../../core/protocol/values";
import type { Behaviour, NodeContext } from "../shared/camera-node";
import { isBlank, isWord } from "../shared/evaluate";
import { parseFormat, withImage } from "../shared/image";
import { INPUTS } from "../shared/inputs";
import { active, ready } from "../shared/status";

/** How long a deploy waits for a picture under way. Cut off, it would leave a bare board's flash on. */
const PARTING_MS = 3000;

export function snapshotNode({ camera, properties, read, refresh }: NodeContext): Behaviour {
  const format = parseFormat(properties.format);
  const waiting = new Set<Promise<unknown>>();
  let lastPicture = "ready";

  return {
    async input(msg) {
      const options = parseFlash(await read(INPUTS.flash, msg));
      const picture = camera.snapshot(options);
      waiting.add(picture);
      refresh();
      const frame = await picture.finally(() => waiting.delete(picture));
      lastPicture = `${frame.width}×${frame.height}, ${Math.ceil(frame.data.length / 1000)} kB`;
      return withImage(msg, frame, camera.state, format);
    },

    status: () => (waiting.size > 0 ? active("taking") : ready(lastPicture)),

    async close() {
      if (waiting.size === 0 || !camera.state.online) return;
      await Promise.race([Promise.allSettled(waiting), delay(PARTING_MS, undefined, { ref: false })]);
    },
  };
}

function parseFlash(value: unknown): SnapshotOptions {
  if (isBlank(value) || isWord(value, "auto")) return {};
  const flash = readSwitch(value);
  if (flash === undefined) throw refusal("flash", value, "on, off or auto");
  return { flash };
}
