import { spawn, spawnSync } from "node:child_process";
import { constants, setPriority } from "node:os";
import path from "node:path";

export const ROOT = path.resolve(__dirname, "..");

/** Runs a program in the project's folder, on our terminal, and returns its exit status. */
export function runTool(program: string, args: readonly string[]): number {
  const { status, error } = spawnSync(program, args, { cwd: ROOT, stdio: "inherit" });
  if (error) throw new Error(`Cannot run ${program}: ${error.message}`);
  return status ?? 1;
}

/** Runs an npm script on the CPU time that other work leaves. Its output is held back, so the two do not mix. */
export function runScriptInBackground(script: string): Promise<{ passed: boolean; output: string }> {
  const child = spawn("npm", ["run", script], { cwd: ROOT, stdio: ["ignore", "pipe", "pipe"] });
  if (child.pid !== undefined) setPriority(child.pid, constants.priority.PRIORITY_LOW);
  let output = "";
  for (const stream of [child.stdout, child.stderr])
    stream.setEncoding("utf8").on("data", (text: string) => (output += text));
  return new Promise((resolve) => {
    child.on("error", (error) => resolve({ passed: false, output: `Cannot run npm: ${error.message}\n` }));
    child.on("close", (status) => resolve({ passed: status === 0, output }));
  });
}

export function build(): void {
  if (runTool("npm", ["run", "--silent", "build"]) !== 0) throw new Error("The build failed.");
}
