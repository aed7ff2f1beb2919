import { spawnSync } from "node:child_process";
import path from "node:path";

export const ROOT = path.resolve(__dirname, "..");

/** Runs a program in the project's folder, on our terminal, and returns its exit status. */
export function runTool(program: string, args: readonly string[]): number {
  const { status, error } = spawnSync(program, args, { cwd: ROOT, stdio: "inherit" });
  if (error) throw new Error(`Cannot run ${program}: ${error.message}`);
  return status ?? 1;
}

export function build(): void {
  if (runTool("npm", ["run", "--silent", "build"]) !== 0) throw new Error("The build failed.");
}
