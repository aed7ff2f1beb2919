import { Child } from "../../core/media/child";
import type { Exit } from "../../core/media/child";

const MAX_OUTPUT_LENGTH = 65_536;

/** Runs a program that tells about a camera. It may hang on a faulty one, so `signal` ends it early. */
export async function probe(
  program: string,
  args: readonly string[],
  timeoutMs: number,
  signal?: AbortSignal,
): Promise<Exit & { stdout: string }> {
  signal?.throwIfAborted();
  const child = new Child(program, args);
  let stdout = "";
  child.stdout.on("data", (chunk: Buffer) => {
    if (stdout.length < MAX_OUTPUT_LENGTH) stdout += chunk.toString();
  });
  const kill = (): void => void child.stop("SIGKILL");
  const deadline = setTimeout(kill, timeoutMs);
  signal?.addEventListener("abort", kill);
  const exit = await child.exited;
  clearTimeout(deadline);
  signal?.removeEventListener("abort", kill);
  return { ...exit, stdout };
}
