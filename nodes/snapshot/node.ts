import type { SnapshotOptions } from "../../core/camera";
import { readSwitch, refusal } from "../../core/protocol/values";
import type { Behaviour, NodeContext } from "../shared/camera-node";
import { isBlank, isWord } from "../shared/evaluate";
import { parseFormat, withImage } from "../shared/image";
import { INPUTS } from "../shared/inputs";
import { active, ready } from "../shared/status";

export function snapshotNode({ camera, properties, read, refresh }: NodeContext): Behaviour {
  const format = parseFormat(properties.format);
  let waiting = 0;
  let lastPicture = "ready";

  return {
    async input(msg) {
      const options = parseFlash(await read(INPUTS.flash, msg));
      waiting++;
      refresh();
      const frame = await camera.snapshot(options).finally(() => waiting--);
      lastPicture = `${frame.width}×${frame.height}, ${Math.ceil(frame.data.length / 1000)} kB`;
      return withImage(msg, frame, camera.state, format);
    },

    status: () => (waiting > 0 ? active("taking") : ready(lastPicture)),
  };
}

function parseFlash(value: unknown): SnapshotOptions {
  if (isBlank(value) || isWord(value, "auto")) return {};
  const flash = readSwitch(value);
  if (flash === undefined) throw refusal("flash", value, "on, off or auto");
  return { flash };
}
