import type { NodeMessage } from "node-red";
import { parseChange } from "../../core/protocol/change";
import { parseCommand } from "../../core/protocol/commands";
import { refusal } from "../../core/protocol/values";
import type { Behaviour, NodeContext } from "../shared/camera-node";
import { parseChoice, isBlank, parseIfJson } from "../shared/evaluate";
import { INPUTS } from "../shared/typed-inputs";
import { ready } from "../shared/node-status";
import { isRecord } from "../../core/util/is-record";

type Request = Record<string, unknown>;
type Mode = (context: NodeContext, msg: NodeMessage) => Request | Promise<Request>;

/** Each mode gives a change or a command. An empty change reads the state, and fails if the camera is away. */
const MODES = {
  message: async ({ read }: NodeContext, msg: NodeMessage) => requestIn(await read(INPUTS.request, msg)),
  read: () => ({}),
  change: ({ properties }: NodeContext) => parseChange(properties.controls ?? {}),
  save: () => ({ command: "save_prefs" }),
  reboot: () => ({ command: "reboot" }),
  doorbell: () => ({ command: "trigger", trigger: "doorbell" }),
  motion: () => ({ command: "trigger", trigger: "motion" }),
  serial: async ({ read }: NodeContext, msg: NodeMessage) => ({
    command: "serial",
    text: serialText(await read(INPUTS.request, msg)),
  }),
};

export function settingsNode(context: NodeContext): Behaviour {
  const { camera, properties } = context;
  const requestFor: Mode = MODES[parseChoice("mode", properties.mode, MODES, "message")];

  return {
    async input(msg) {
      const request = await requestFor(context, msg);
      if ("command" in request) await camera.command(parseCommand(request));
      else await camera.set(parseChange(request));
      msg.payload = { ...camera.state };
      return msg;
    },

    status: () => ready("online"),
  };
}

function requestIn(input: unknown): Request {
  const value = parseIfJson(input);
  if (isRecord(value)) return value;
  // An inject node sends a timestamp unless told otherwise.
  if (isBlank(value) || typeof value === "number") return {};
  throw refusal(
    "request",
    value,
    'a change such as {"vflip": true}, a command, or nothing to read the state',
  );
}

function serialText(value: unknown): string {
  if (typeof value !== "string" && typeof value !== "number")
    throw refusal("text", value, "one line of text");
  return String(value).replace(/\r?\n$/, "");
}
