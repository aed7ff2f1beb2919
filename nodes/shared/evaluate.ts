import type { Node, NodeAPI, NodeMessage } from "node-red";
import { RefusedError, messageOf } from "../../core/errors";
import type { NumberControl } from "../../core/protocol/controls";
import { parseValue, readSwitch, refusal } from "../../core/protocol/values";
import { storedInput } from "./typed-inputs";
import type { TypedInput } from "./typed-inputs";

/** Gives the value of one of a node's typed inputs for a message. */
export async function evaluate(
  RED: NodeAPI,
  node: Node,
  properties: object,
  input: TypedInput,
  msg: NodeMessage,
): Promise<unknown> {
  const { value, type } = storedInput(input, properties);
  // Node-RED would read a blank number as 0, and swing a servo to its end.
  if (type === "num") return value;
  try {
    return await new Promise((resolve, reject) => {
      RED.util.evaluateNodeProperty(String(value), type, node, msg, (error, result: unknown) => {
        if (error) reject(error);
        else resolve(result);
      });
    });
  } catch (cause) {
    throw new RefusedError(`The node's ${input.name} cannot be worked out: ${messageOf(cause)}`, {
      parameter: input.name,
      cause,
    });
  }
}

/** Whether `value` is this word, as people type it. */
export function isWord(value: unknown, word: string): boolean {
  return typeof value === "string" && value.trim().toLowerCase() === word;
}

/** The key of `table` that a property names. */
export function parseChoice<Key extends string>(
  property: string,
  value: unknown,
  table: Record<Key, unknown>,
  fallback: NoInfer<Key>,
): Key {
  const keys = Object.keys(table) as Key[];
  const key = isBlank(value) ? fallback : keys.find((candidate) => candidate === value);
  if (key === undefined) throw refusal(property, value, `one of ${keys.join(", ")}`);
  return key;
}

/** Reads an object that has come as JSON text, as from MQTT. Anything else stays as it is. */
export function parseIfJson(value: unknown): unknown {
  if (typeof value !== "string" || !value.trimStart().startsWith("{")) return value;
  try {
    return JSON.parse(value);
  } catch {
    return value;
  }
}

export function isBlank(value: unknown): boolean {
  return value === undefined || value === null || isWord(value, "");
}

// prettier-ignore
const DURATION: NumberControl = { kind: "number", group: "device", label: "Duration", min: 0, max: 86_400, step: 0.001, unit: "s" };

/** In seconds; 0 if it is blank. */
export function parseDuration(value: unknown): number {
  return isBlank(value) ? 0 : Number(parseValue("duration", DURATION, value));
}

export function parseAction(value: unknown): "start" | "stop" {
  const isStart = isWord(value, "start") || (isWord(value, "stop") ? false : readSwitch(value));
  if (isStart === undefined) throw refusal("action", value, "start or stop");
  return isStart ? "start" : "stop";
}
