import type { CommandOf } from "./commands";

/** A message to the firmware's `/ws`. Its first byte says which. */
export type SocketCommand = { command: "stream" | "picture" | "terminate" | "control" } | CommandOf<"pwm">;

const BY_LETTER = { s: "stream", p: "picture", t: "terminate", c: "control" } as const;
const WRITE = "w".charCodeAt(0);
const SERVO_MODE = 1;
const DUTY_MODE = 2;
const TWO_BYTES = 2;

/** Like the firmware, this ignores what it does not understand. */
export function parseSocketCommand(message: Buffer): SocketCommand | undefined {
  if (message[0] === WRITE) return parseWrite(message);
  const letter = message.toString("latin1", 0, 1);
  return Object.hasOwn(BY_LETTER, letter)
    ? { command: BY_LETTER[letter as keyof typeof BY_LETTER] }
    : undefined;
}

function parseWrite(message: Buffer): SocketCommand | undefined {
  const isWide = message[3] === TWO_BYTES;
  if (message.length < (isWide ? 6 : 5)) return undefined;
  return {
    command: "pwm",
    pin: message.readUInt8(1),
    mode: message[2] === SERVO_MODE ? "servo" : "duty",
    value: isWide ? message.readUInt16LE(4) : message.readUInt8(4),
  };
}

export function encodeWrite({ pin, mode, value }: CommandOf<"pwm">): Buffer {
  return Buffer.from([
    WRITE,
    pin,
    mode === "servo" ? SERVO_MODE : DUTY_MODE,
    TWO_BYTES,
    value & 0xff,
    value >> 8,
  ]);
}
