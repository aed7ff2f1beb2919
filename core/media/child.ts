import { spawn } from "node:child_process";
import type { ChildProcessWithoutNullStreams } from "node:child_process";
import type { Readable, Writable } from "node:stream";
import { systemCodeOf } from "../errors";

const STDERR_KEPT = 4096;
const GRACE_MS = 1000;

export interface Exit {
  code: number | null;
  signal: NodeJS.Signals | null;
  /** Why the program could not start at all, such as `ENOENT`. */
  spawnError?: string;
  /** The end of what it wrote to stderr. */
  stderr: string;
}

/** A child process, run without a shell, whose failures are all reported through `exited` and never thrown. */
export class Child {
  readonly #process: ChildProcessWithoutNullStreams;
  #stderr = "";
  /** Resolves once the process has gone and its output has ended. */
  readonly exited: Promise<Exit>;

  constructor(program: string, args: readonly string[]) {
    const child = spawn(program, args);
    this.#process = child;
    let spawnError: string | undefined;
    child.on("error", (error) => (spawnError ??= systemCodeOf(error) ?? error.message));
    // A broken pipe only means that the child has gone, which `exited` reports.
    for (const pipe of [child.stdin, child.stdout, child.stderr]) pipe.on("error", () => undefined);
    child.stderr.setEncoding("utf8").on("data", (text: string) => {
      this.#stderr = (this.#stderr + text).slice(-STDERR_KEPT);
    });
    this.exited = new Promise((resolve) => {
      child.on("close", (code, signal) => resolve({ code, signal, spawnError, stderr: this.#stderr }));
    });
  }

  get stdin(): Writable {
    return this.#process.stdin;
  }

  get stdout(): Readable {
    return this.#process.stdout;
  }

  /** The end of what it has written to stderr so far. */
  get stderr(): string {
    return this.#stderr;
  }

  /** Ends the process, by force if it does not go within a second, and drops its remaining output. */
  async stop(signal: NodeJS.Signals = "SIGTERM"): Promise<Exit> {
    this.#process.kill(signal);
    // ffmpeg ignores a signal while it is blocked on a pipe.
    this.#process.stdin.destroy();
    this.#process.stdout.destroy();
    const force = setTimeout(() => {
      this.#process.kill("SIGKILL");
      this.#process.stderr.destroy();
    }, GRACE_MS);
    const exit = await this.exited;
    clearTimeout(force);
    return exit;
  }
}

export interface RunOptions {
  timeoutMs: number;
  input?: Buffer | string;
  maxOutputBytes?: number;
}

/** Runs a program to its end. One that overruns its time or its output is stopped, and `code` is null. */
export async function run(
  program: string,
  args: readonly string[],
  { timeoutMs, input, maxOutputBytes = 16 * 2 ** 20 }: RunOptions,
): Promise<Exit & { stdout: Buffer }> {
  const child = new Child(program, args);
  const chunks: Buffer[] = [];
  let size = 0;
  child.stdout.on("data", (chunk: Buffer) => {
    size += chunk.length;
    if (size > maxOutputBytes) void child.stop("SIGKILL");
    else chunks.push(chunk);
  });
  child.stdin.end(input);
  const deadline = setTimeout(() => void child.stop("SIGKILL"), timeoutMs);
  const exit = await child.exited;
  clearTimeout(deadline);
  return { ...exit, code: size > maxOutputBytes ? null : exit.code, stdout: Buffer.concat(chunks) };
}
