import { RefusedError } from "../../core/errors";
import { isRecord, parseChange } from "../../core/protocol/change";
import type { Change } from "../../core/protocol/change";
import { quote, refusal } from "../../core/protocol/values";
import type { Behaviour, NodeContext } from "../shared/camera-node";
import { isBlank } from "../shared/evaluate";
import { INPUTS } from "../shared/inputs";
import { active, idle, ready } from "../shared/status";

const AXES = ["pan", "tilt"] as const;
type Axis = (typeof AXES)[number];

export function servoNode({ camera, properties, read, refresh }: NodeContext): Behaviour {
  const axis = parseAxis(properties.axis);
  const position = (): [Axis, number][] =>
    AXES.flatMap((name) => (camera.state[name] === undefined ? [] : [[name, camera.state[name]]]));
  let moves = 0;

  return {
    async input(msg) {
      const move = parseMove(await read(INPUTS.position, msg), axis);
      moves++;
      refresh();
      await camera.set(move).finally(() => moves--);
      msg.payload = Object.fromEntries(position());
      return msg;
    },

    status() {
      const angles = position().map(([name, angle]) => `${name} ${Math.round(angle)}°`);
      if (angles.length === 0) return idle("no servos");
      return moves > 0 ? active("moving") : ready(angles.join(" "));
    },
  };
}

function parseAxis(value: unknown): Axis {
  const axis = isBlank(value) ? "pan" : AXES.find((name) => name === value);
  if (!axis) throw refusal("axis", value, "pan or tilt");
  return axis;
}

function parseMove(value: unknown, axis: Axis): Change {
  if (!isRecord(value)) return parseChange({ [axis]: value ?? null });
  const accepts = 'an angle, or an object such as {"pan": 120, "tilt": 80}';
  // Other keys are refused, not ignored: a mistyped axis would otherwise pass in silence.
  const stranger = Object.keys(value).find((key) => !AXES.some((name) => name === key));
  if (stranger !== undefined) {
    throw new RefusedError(`A position has no ${quote(stranger)}: send ${accepts}.`, {
      parameter: "position",
      accepts,
    });
  }
  if (AXES.every((name) => value[name] === undefined)) throw refusal("position", undefined, accepts);
  return parseChange(value);
}
