import { parseArgs } from "node:util";
import { messageOf } from "../../core/errors";
import { readSwitch } from "../../core/protocol/values";

export interface Flag {
  help: string;
  /** What the help calls its value. A flag without one is a switch. */
  value?: string;
  short?: string;
  repeatable?: true;
  /** It may also come from `SWIVELCAM_<NAME>`. */
  fromEnvironment?: true;
}

export type FlagValues<Flags extends Record<string, Flag>> = {
  [Name in keyof Flags]?: Flags[Name] extends { repeatable: true }
    ? string[]
    : Flags[Name] extends { value: string }
      ? string
      : boolean;
};

export interface CliCommand<Flags extends Record<string, Flag> = Record<string, Flag>> {
  summary: string;
  /** What follows the command's name, such as `URL KEY=VALUE…`. Without it, only flags may follow. */
  operands?: string;
  flags: Flags;
  example: string;
  run(flags: FlagValues<Flags>, operands: string[]): Promise<void>;
}

export const JSON_FLAG = { help: "Print JSON: the result on stdout, or an error on stderr" } as const;

/** The command line itself is wrong. */
export class UsageError extends Error {}

export function defineCommand<const Flags extends Record<string, Flag>>(
  command: CliCommand<Flags>,
): CliCommand {
  return command;
}

export function envVariableOf(flagName: string): string {
  return `SWIVELCAM_${flagName.toUpperCase().replaceAll("-", "_")}`;
}

function fromEnvironment(name: string, flag: Flag): string | string[] | boolean | undefined {
  const text = process.env[envVariableOf(name)];
  if (!flag.fromEnvironment || !text) return undefined;
  if (flag.value) return flag.repeatable ? text.split("\n") : text;
  const isOn = readSwitch(text);
  if (isOn === undefined) throw new UsageError(`${envVariableOf(name)} must be true or false.`);
  return isOn;
}

export async function runCommand(command: CliCommand, args: string[]): Promise<void> {
  const options = Object.fromEntries(
    Object.entries(command.flags).map(([name, { value, short, repeatable }]) => [
      name,
      { type: value ? "string" : "boolean", multiple: repeatable ?? false, ...(short && { short }) } as const,
    ]),
  );
  let parsed;
  try {
    parsed = parseArgs({ args, options, allowPositionals: true });
  } catch (error) {
    throw new UsageError(messageOf(error).replace(/ To specify a positional.*/s, ""));
  }
  // Not quoted back: a stray word is often the second half of an unquoted password.
  if (!command.operands && parsed.positionals.length > 0) {
    throw new UsageError("This command takes only flags. Put quotes around a value that has spaces.");
  }
  const values: Record<string, unknown> = parsed.values;
  for (const [name, flag] of Object.entries(command.flags)) values[name] ??= fromEnvironment(name, flag);
  await command.run(values as FlagValues<Record<string, Flag>>, parsed.positionals);
}
