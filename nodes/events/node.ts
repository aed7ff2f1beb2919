import { isDeepStrictEqual } from "node:util";
import type { CameraEvent } from "../../core/protocol/events";
import { readSwitch } from "../../core/protocol/values";
import type { Behaviour, NodeContext } from "../shared/camera-node";
import { parseChoice } from "../shared/evaluate";
import { outageOf, ready } from "../shared/node-status";
import { KINDS, KIND_NAMES, isLeftOut, storedKinds, wordsIn } from "./kinds";
import type { Kind } from "./kinds";
import { MotionMessages } from "./motion-messages";

export function eventsNode({ camera, node, properties }: NodeContext): Behaviour {
  const asked = storedKinds(properties.kinds).map((kind) => parseChoice("kinds", kind, KINDS, "state"));
  // A flow that leaves `kinds` out gets motion events too, while something else has detection on.
  const kinds = isLeftOut(properties.kinds) ? KIND_NAMES : asked;
  const motion = new MotionMessages(camera, node, readSwitch(properties.picture) ?? false);
  const keys = wordsIn(properties.keys);
  let wasOnline: boolean | undefined;
  /** The state when last online, so that what changed during an outage is sent afterwards. */
  let known: Record<string, unknown> | undefined;

  function send(topic: Kind, payload: unknown): void {
    const msg = { topic, payload, state: { ...camera.state } };
    if (kinds.includes(topic)) node.send(msg);
  }

  function checkState(): void {
    const { state } = camera;
    const isConnecting = !state.online && !outageOf(camera);
    if (isConnecting) return;
    if (state.online !== wasOnline) send(state.online ? "online" : "offline", state.online);
    wasOnline = state.online;
    if (!state.online) return;
    const before: Record<string, unknown> = known ?? state;
    known = state;
    const changed = Object.entries(state).filter(
      ([key, value]) => (keys.length === 0 || keys.includes(key)) && !isDeepStrictEqual(before[key], value),
    );
    if (changed.length > 0) send("state", Object.fromEntries(changed));
  }

  const subscriptions = [
    camera.on("state", checkState),
    camera.on("event", (event) => {
      if (event.type !== "motion") send(event.type, payloadOf(event));
      else if (kinds.includes("motion")) motion.send(event);
    }),
    ...(asked.includes("motion") ? [motion.keepDetecting()] : []),
  ];
  // After a partial deploy the camera is connected already, and announces nothing.
  const firstCheck = setImmediate(checkState);

  return {
    status: () => ready("online"),
    close() {
      clearImmediate(firstCheck);
      motion.close();
      for (const unsubscribe of subscriptions) unsubscribe();
      return undefined;
    },
  };
}

function payloadOf(event: CameraEvent): unknown {
  return event.type === "serial" ? event.text : event;
}
