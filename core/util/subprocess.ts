import { spawn } from "node:child_process";
import type { ChildProcessWithoutNullStreams } from "node:child_process";
import { Readable, Writable } from "node:stream";
import { systemCodeOf } from "../errors";

const MAX_STDERR_LENGTH = 4096;
const GRACE_MS = 1000;

export interface Exit {
  code: number | null;
  signal: NodeJS.Signals | null;
  /** Why the program could not start at all, such as `ENOENT` or `ENOMEM`. `spawnFailure` explains it. */
  spawnError?: string;
  /** The end of what it wrote to stderr. */
  stderr: string;
}

/** A child process, run without a shell, whose failures are all reported through `exited` and never thrown. */
export class Subprocess {
  /** Undefined if it did not start. */
  readonly #process: ChildProcessWithoutNullStreams | undefined;
  #stderr = "";
  readonly stdin: Writable;
  readonly stdout: Readable;
  /** Resolves once the process has gone and its output has ended. */
  readonly exited: Promise<Exit>;

  constructor(program: string, args: readonly string[]) {
    const child = trySpawn(program, args);
    if (child instanceof Promise) {
      this.stdin = new Writable({ write: (_chunk, _encoding, done) => done() });
      this.stdout = Readable.from([]);
      this.exited = child.then((spawnError) => ({ code: null, signal: null, spawnError, stderr: "" }));
    } else {
      this.#process = child;
      this.stdin = child.stdin;
      this.stdout = child.stdout;
      child.stderr.setEncoding("utf8").on("data", (text: string) => {
        this.#stderr = (this.#stderr + text).slice(-MAX_STDERR_LENGTH);
      });
      this.exited = new Promise((resolve) => {
        child.on("close", (code, signal) => resolve({ code, signal, stderr: this.#stderr }));
      });
    }
    // A broken pipe or a failed signal only means that the child has gone, which `exited` reports.
    for (const source of [this.stdin, this.stdout, this.#process?.stderr, this.#process])
      source?.on("error", () => undefined);
  }

  /** The end of what it has written to stderr so far. */
  get stderr(): string {
    return this.#stderr;
  }

  /** Ends the process, by force if it does not go within a second, and drops its remaining output. */
  async stop(signal: NodeJS.Signals = "SIGTERM"): Promise<Exit> {
    const child = this.#process;
    if (!child) return this.exited;
    child.kill(signal);
    // ffmpeg ignores a signal while it is blocked on a pipe.
    child.stdin.destroy();
    child.stdout.destroy();
    const force = setTimeout(() => {
      child.kill("SIGKILL");
      child.stderr.destroy();
    }, GRACE_MS);
    const exit = await this.exited;
    clearTimeout(force);
    return exit;
  }
}

/**
 * Gives the running process, or a promise of the code of its failure. Node throws some failures (ENOMEM, bad
 * arguments) and emits others, after which the process may have no pipes (EMFILE) and has no id to signal.
 */
function trySpawn(
  program: string,
  args: readonly string[],
): ChildProcessWithoutNullStreams | Promise<string> {
  // Never the message, which may quote an argument that holds a password.
  const codeOf = (error: unknown): string => systemCodeOf(error) ?? "UNKNOWN";
  try {
    const child = spawn(program, args);
    if (child.pid !== undefined) return child;
    return new Promise((resolve) => child.on("error", (error) => resolve(codeOf(error))));
  } catch (error) {
    return Promise.resolve(codeOf(error));
  }
}

export interface RunOptions {
  timeoutMs: number;
  input?: Buffer | string;
  maxOutputBytes?: number;
  /** Stops the program early. */
  signal?: AbortSignal;
}

/** Runs a program to its end. One that overruns its time or its output is stopped, and `code` is null. */
export async function run(
  program: string,
  args: readonly string[],
  { timeoutMs, input, maxOutputBytes = 16 * 2 ** 20, signal }: RunOptions,
): Promise<Exit & { stdout: Buffer }> {
  const child = new Subprocess(program, args);
  const chunks: Buffer[] = [];
  let size = 0;
  child.stdout.on("data", (chunk: Buffer) => {
    size += chunk.length;
    if (size > maxOutputBytes) void child.stop("SIGKILL");
    else chunks.push(chunk);
  });
  child.stdin.end(input);
  const kill = (): void => void child.stop("SIGKILL");
  const deadline = setTimeout(kill, signal?.aborted ? 0 : timeoutMs);
  signal?.addEventListener("abort", kill);
  const exit = await child.exited;
  clearTimeout(deadline);
  signal?.removeEventListener("abort", kill);
  return { ...exit, code: size > maxOutputBytes ? null : exit.code, stdout: Buffer.concat(chunks) };
}
