import { CONTROLS } from "../../core/protocol/controls";
import { describeRange, parseValue, refusal } from "../../core/protocol/values";
import type { Behaviour, NodeContext } from "../shared/camera-node";
import { isWord, parseDuration, parseIfJson } from "../shared/evaluate";
import { INPUTS } from "../shared/typed-inputs";
import { active, idle, ready } from "../shared/node-status";
import { LampSwitch } from "./switch";
import { isRecord } from "../../core/util/is-record";

export function lampNode({ camera, read, refresh }: NodeContext): Behaviour {
  const lamp = LampSwitch.of(camera);
  const owner = { refresh };
  let closed = false;

  return {
    async input(msg) {
      const value = parseIfJson(await read(INPUTS.level, msg));
      const request = isRecord(value) ? value : { level: value };
      const seconds = parseDuration(request.duration ?? (await read(INPUTS.duration, msg)));
      const isToggle = isWord(request.level, "toggle");
      // The present level is known only once the camera has answered.
      if (isToggle && !camera.state.online) await camera.set({});
      if (closed) return undefined;
      const level = isToggle ? (lamp.isLit ? 0 : CONTROLS.lamp.max) : parseLevel(request.level);
      await lamp.set(level, seconds, owner);
      msg.payload = level;
      return msg;
    },

    status() {
      const level = camera.state.lamp;
      if (level === undefined) return idle("no lamp");
      if (level === 0) return ready("off");
      return lamp.isTimedBy(owner) ? active(`${level}%, timed`) : ready(`${level}%`);
    },

    close() {
      closed = true;
      return lamp.isTimedBy(owner) ? lamp.endEarly() : undefined;
    },
  };
}

function parseLevel(value: unknown): number {
  try {
    return Number(parseValue("lamp", CONTROLS.lamp, value));
  } catch {
    throw refusal("lamp", value, `${describeRange(CONTROLS.lamp)}, on, off or toggle`);
  }
}
