import { envVariableOf } from "./command";
import type { CliCommand } from "./command";
import { EXIT_CODE_HELP } from "./exit-codes";

export function formatColumns(rows: [string, string][], indent = ""): string {
  const width = Math.max(...rows.map(([left]) => left.length));
  return rows.map(([left, right]) => `${indent}${left.padEnd(width)}  ${right}`).join("\n");
}

export function overview(commands: Record<string, CliCommand>): string {
  const rows = Object.entries(commands).map(([name, { summary }]): [string, string] => [name, summary]);
  return [
    "Usage: swivelcam COMMAND [FLAGS]",
    formatColumns(rows, "  "),
    'Run "swivelcam COMMAND --help" for its flags, and "swivelcam --version" for the version.',
    EXIT_CODE_HELP,
  ].join("\n\n");
}

export function helpFor(name: string, command: CliCommand): string {
  const rows = Object.entries(command.flags).map(([flagName, flag]): [string, string] => [
    `${flag.short ? `-${flag.short}, ` : ""}--${flagName} ${flag.value ?? ""}`,
    flag.fromEnvironment ? `${flag.help} [${envVariableOf(flagName)}]` : flag.help,
  ]);
  return [
    `Usage: swivelcam ${name} ${command.operands ? `${command.operands} ` : ""}[FLAGS]`,
    `${command.summary}.`,
    formatColumns(rows, "  "),
    `Example: ${command.example}`,
    EXIT_CODE_HELP,
  ].join("\n\n");
}
