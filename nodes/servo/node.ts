import type { NodeMessage } from "node-red";
import { AXES } from "../../core/device/mount";
import type { Axis } from "../../core/device/mount";
import { movesServos, parseChange } from "../../core/protocol/change";
import type { Change } from "../../core/protocol/change";
import { readSwitch } from "../../core/protocol/values";
import type { Behaviour, NodeContext } from "../shared/camera-node";
import { isBlank, parseIfJson } from "../shared/evaluate";
import { INPUTS } from "../shared/typed-inputs";
import { active, idle, ready } from "../shared/node-status";
import { requestReader } from "./request";

export function servoNode({ camera, properties, read, refresh }: NodeContext): Behaviour {
  const readRequest = requestReader(properties);
  const position = (): [Axis, number][] =>
    AXES.flatMap((name) => (camera.state[name] === undefined ? [] : [[name, camera.state[name]]]));
  let moves = 0;
  let lastWrite: string | undefined;

  /** The node's own speed and release apply where the message names none. */
  async function withDefaults(change: Change, msg: NodeMessage): Promise<Change> {
    if (!movesServos(change)) return change;
    const speed = change.speed ?? (await read(INPUTS.speed, msg));
    return parseChange({
      ...change,
      speed: isBlank(speed) ? undefined : speed,
      release: change.release ?? (readSwitch(properties.release) || undefined),
    });
  }

  return {
    async input(msg) {
      const request = readRequest(parseIfJson(await read(INPUTS.position, msg)));
      const work =
        "command" in request ? camera.command(request) : camera.set(await withDefaults(request, msg));
      moves++;
      refresh();
      await work.finally(() => moves--);
      lastWrite = "pin" in request ? `pin ${request.pin}: ${request.value}` : undefined;
      msg.payload = Object.fromEntries(position());
      return msg;
    },

    status() {
      if (lastWrite && properties.mode === "pwm") return ready(lastWrite);
      const angles = position().map(([name, angle]) => `${name} ${Math.round(angle)}°`);
      if (angles.length === 0) return idle("no servos");
      return moves > 0 ? active("moving") : ready(angles.join(" "));
    },
  };
}
