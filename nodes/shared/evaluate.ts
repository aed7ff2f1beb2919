import type { Node, NodeAPI, NodeMessage } from "node-red";
import { RefusedError, messageOf } from "../../core/errors";
import { storedInput } from "./inputs";
import type { TypedInput } from "./inputs";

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

export function isBlank(value: unknown): boolean {
  return value === undefined || value === null || isWord(value, "");
}
