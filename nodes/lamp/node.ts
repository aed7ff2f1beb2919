import type { Camera } from "../../core/camera";
import { CONTROLS } from "../../core/protocol/controls";
import { describeRange, parseValue, refusal } from "../../core/protocol/values";
import type { Behaviour, NodeContext } from "../shared/camera-node";
import { isWord } from "../shared/evaluate";
import { INPUTS } from "../shared/inputs";
import { idle, ready } from "../shared/status";

/** The level on its way to each camera, so that two quick toggles cancel out. */
const underWay = new WeakMap<Camera, { level: number }>();

export function lampNode({ camera, read }: NodeContext): Behaviour {
  return {
    async input(msg) {
      const value = await read(INPUTS.level, msg);
      const isToggle = isWord(value, "toggle");
      // The present level is known only once the camera has answered.
      if (isToggle && !camera.state.online) await camera.set({});
      msg.payload = await setLamp(camera, isToggle ? toggled(camera) : parseLevel(value));
      return msg;
    },

    status() {
      const { lamp } = camera.state;
      if (lamp === undefined) return idle("no lamp");
      return ready(lamp === 0 ? "off" : `${lamp}%`);
    },
  };
}

function toggled(camera: Camera): number {
  return (underWay.get(camera)?.level ?? camera.state.lamp) ? 0 : CONTROLS.lamp.max;
}

function parseLevel(value: unknown): number {
  try {
    return Number(parseValue("lamp", CONTROLS.lamp, value));
  } catch {
    throw refusal("lamp", value, `${describeRange(CONTROLS.lamp)}, on, off or toggle`);
  }
}

async function setLamp(camera: Camera, level: number): Promise<number> {
  const request = { level };
  underWay.set(camera, request);
  try {
    await camera.set({ lamp: level });
    return level;
  } finally {
    if (underWay.get(camera) === request) underWay.delete(camera);
  }
}
