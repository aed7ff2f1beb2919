import { z } from "zod";
import { RefusedError, UnsupportedError } from "../errors";
import { refusal } from "./values";

/** What an outside sensor can report. */
export const OUTSIDE_TRIGGERS = ["motion", "doorbell"] as const;

const prefsSchema = z.enum(["cam", "conn"]).optional().describe("cam unless given");

/** Things that a camera can be told to do and that are not part of its state. */
export const commandSchema = z.discriminatedUnion("command", [
  z.object({
    command: z.literal("pwm"),
    pin: z.int().min(0).max(255),
    mode: z.enum(["servo", "duty"]),
    value: z.int().min(0).max(65535).describe("servo: degrees below 500, else microseconds; duty: ticks"),
  }),
  z.object({
    command: z.literal("save_preset"),
    name: z.string(),
    pan: z.number().optional().describe("The current angle unless given"),
    tilt: z.number().optional().describe("The current angle unless given"),
  }),
  z.object({ command: z.literal("delete_preset"), name: z.string() }),
  z.object({ command: z.literal("save_prefs"), prefs: prefsSchema }),
  z.object({ command: z.literal("remove_prefs"), prefs: prefsSchema }),
  z.object({ command: z.literal("reboot") }),
  z.object({ command: z.literal("serial"), text: z.string().max(1024) }),
  z.object({ command: z.literal("trigger"), trigger: z.enum(OUTSIDE_TRIGGERS) }),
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

export function parseTrigger(text: string): CommandOf<"trigger"> {
  const trigger = OUTSIDE_TRIGGERS.find((name) => name === text.trim().toLowerCase());
  if (!trigger) throw refusal("trigger", text, OUTSIDE_TRIGGERS.join(" or "));
  return { command: "trigger", trigger };
}

export function unsupportedCommand({ command }: Command): UnsupportedError {
  const cure = command === "serial" ? " A Swivelcam server needs --serial for it." : "";
  return new UnsupportedError(`This camera has no "${command}" command.${cure}`, { parameter: "command" });
}
