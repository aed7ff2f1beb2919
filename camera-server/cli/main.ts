#!/usr/bin/env node
import { CameraError, messageOf } from "../../core/errors";
import { toErrorBody } from "../../core/protocol/messages";
import { quote } from "../../core/protocol/values";
import { packageVersion } from "../../core/version";
import { UsageError, runCommand } from "./command";
import type { CliCommand } from "./command";
import { discover } from "./discover";
import { doctor } from "./doctor";
import { exitCodeOf } from "./exit-codes";
import { helpFor, overview } from "./help";
import { installService } from "./install-service";
import { lampOff } from "./lamp-off";
import { set, snapshot, status } from "./client-commands";
import { resetPassword } from "./reset-password";
import { serve } from "./serve";

const COMMANDS: Record<string, CliCommand> = {
  serve,
  status,
  set,
  snapshot,
  discover,
  "reset-password": resetPassword,
  doctor,
  "install-service": installService,
  "lamp-off": lampOff,
};
const isHelp = (word: string): boolean => word === "--help" || word === "-h";

async function main([name, ...args]: string[]): Promise<void> {
  if (name === undefined || name === "help" || isHelp(name)) {
    console.log(overview(COMMANDS));
    return;
  }
  if (name === "--version") {
    console.log(packageVersion());
    return;
  }
  const command = Object.hasOwn(COMMANDS, name) ? COMMANDS[name] : undefined;
  if (!command)
    throw new UsageError(`${quote(name)} is not a command. Use ${Object.keys(COMMANDS).join(", ")}.`);
  if (args.some(isHelp)) {
    console.log(helpFor(name, command));
    return;
  }
  await runCommand(command, args);
}

function report(error: unknown): void {
  const isUsage = error instanceof UsageError;
  const message = messageOf(error);
  if (process.argv.includes("--json")) {
    const body =
      error instanceof CameraError ? toErrorBody(error) : { error: isUsage ? "usage" : "failed", message };
    console.error(JSON.stringify(body));
  } else {
    console.error(`swivelcam: ${message}${isUsage ? "\nAdd --help to see the usage." : ""}`);
  }
  process.exitCode = exitCodeOf(error);
}

// Ignore EPIPE from a reader that exits early, such as `head`.
process.stdout.on("error", () => undefined);
main(process.argv.slice(2)).catch(report);
