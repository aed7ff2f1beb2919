import { UnavailableError } from "../errors";

const CAUSES: Readonly<Record<string, string>> = {
  ENOMEM: "this machine is out of memory. Stop another program, or choose a smaller picture size",
  EAGAIN: "the limit on processes is reached. Stop another program, or raise the limit (ulimit -u, TasksMax)",
  EMFILE:
    "this program has too many open files. Close some viewers, or raise the limit (ulimit -n, LimitNOFILE)",
  ENFILE: "this machine has too many open files. Stop another program",
  EACCES: "this user may not run it. Check its path and its permissions",
  E2BIG: "its arguments are too long. Check the source and the program's path",
  ERR_INVALID_ARG_VALUE: "its path or an argument is empty or has a null character. Check the configuration",
};

/** A program did not start, so the failure says nothing about the job that it was given. */
export class SpawnError extends UnavailableError {}

/** Whether an `Exit.spawnError` means that there is no such program. */
export function isNotInstalled(spawnError: string | undefined): boolean {
  return spawnError === "ENOENT" || spawnError === "ENOTDIR";
}

/** Explains an `Exit.spawnError`. `ifMissing` is the message for a program that is not installed. */
export function spawnFailure(program: string, spawnError: string, ifMissing: string): SpawnError {
  if (isNotInstalled(spawnError)) return new SpawnError(ifMissing);
  const cause = CAUSES[spawnError] ?? "the system refused to start it. Check that it runs from a terminal";
  return new SpawnError(`Cannot start ${program}: ${cause}. The error is ${spawnError}.`);
}
