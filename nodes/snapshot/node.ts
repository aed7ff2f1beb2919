import type { SnapshotOptions } from "../../core/camera";
import { readSwitch, refusal } from "../../core/protocol/values";
import type { Behaviour, NodeContext } from "../shared/camera-node";
import { isBlank, isWord } from "../shared/evaluate";
import { parseFormat, withImage } from "../shared/image";
import { INPUTS } from "../shared/typed-inputs";
import { active, ready } from "../shared/node-status";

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
  };
}

function parseFlash(value: unknown): SnapshotOptions {
  if (isBlank(value) || isWord(value, "auto")) return {};
  const flash = readSwitch(value);
  if (flash === undefined) throw refusal("flash", value, "on, off or auto");
  return { flash };
}
