import type { SnapshotOptions } from "../camera";
import { RefusedError } from "../errors";
import { parseChange } from "../protocol/change";
import type { Change } from "../protocol/change";
import { parseCommand, parseTrigger } from "../protocol/commands";
import type { Command } from "../protocol/commands";
import { quote, readSwitch, refusal } from "../protocol/values";

/** What the bridge subscribes to, under the camera's base topic. */
export const REQUEST_TOPICS = ["set", "set/+", "command", "trigger", "snapshot/get"];
const MAX_PAYLOAD_BYTES = 64 * 1024;

export type Request =
  | { kind: "change"; change: Change }
  | { kind: "command"; command: Command }
  | { kind: "snapshot"; options: SnapshotOptions };

function parseJson(text: string, example: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    throw new RefusedError(`${quote(text)} is not JSON. Send the like of ${example}.`, { accepts: example });
  }
}

/** Buttons send any payload, even "ON", so only `flash=` sets the flash. */
function parseFlash(text: string): SnapshotOptions {
  const [, word] = /^flash=(.*)$/is.exec(text) ?? [];
  const flash = readSwitch(word);
  if (word !== undefined && flash === undefined) throw refusal("flash", word, "on or off");
  return { flash };
}

/** Reads a message on `name`, one of `REQUEST_TOPICS`. Throws a `RefusedError` for a bad one. */
export function parseRequest(name: string, payload: Buffer): Request | undefined {
  if (payload.length > MAX_PAYLOAD_BYTES) throw new RefusedError("A command may have 64 KiB at most.");
  const text = payload.toString().trim();
  if (name === "snapshot/get") return { kind: "snapshot", options: parseFlash(text) };
  // This is how a retained command is deleted.
  if (text === "") return undefined;
  switch (name) {
    case "set":
      return { kind: "change", change: parseChange(parseJson(text, '{"lamp": 50}')) };
    case "command":
      return { kind: "command", command: parseCommand(parseJson(text, '{"command": "save_prefs"}')) };
    case "trigger":
      return { kind: "command", command: parseTrigger(text) };
    default:
      return { kind: "change", change: parseChange({ [name.slice("set/".length)]: text }) };
  }
}
