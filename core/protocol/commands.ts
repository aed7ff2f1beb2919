import { z } from "zod";
import { RefusedError } from "../errors";

/** Things that a camera can be told to do and that are not part of its state. */
export const commandSchema = z.discriminatedUnion("command", [
  z.object({
    command: z.literal("pwm"),
    pin: z.int().min(0).max(255),
    mode: z.enum(["servo", "duty"]),
    value: z.int().min(0).max(65535).describe("servo: degrees below 500, else microseconds; duty: ticks"),
  }),
]);

export type Command = z.infer<typeof commandSchema>;
export type CommandName = Command["command"];
export type CommandOf<Name extends CommandName> = Extract<Command, { command: Name }>;

export function parseCommand(input: unknown): Command {
  const result = commandSchema.safeParse(input);
  if (result.success) return result.data;
  const issue = result.error.issues[0];
  const parameter = issue?.path.join(".") || "command";
  throw new RefusedError(`The command's "${parameter}" is wrong. ${issue?.message ?? ""}.`, { parameter });
}
