import { chmodSync, statSync } from "node:fs";
import { createRequire } from "node:module";
import path from "node:path";
import { ROOT, runTool } from "../../scripts/tools";

const BENCH = path.join(ROOT, "bench");

const changedAt = (file: string): number =>
  statSync(path.join(BENCH, file), { throwIfNoEntry: false })?.mtimeMs ?? 0;

/** Installs the packages of bench/package.json, unless that has been done since the lockfile changed. */
export function installPeers(): void {
  if (changedAt("node_modules/.package-lock.json") >= changedAt("package-lock.json")) return;
  console.log("Installing what the benchmarks compare against…");
  const flags = ["--ignore-scripts", "--prefer-offline", "--no-audit", "--no-fund", "--loglevel=error"];
  if (runTool("npm", ["ci", "--prefix", BENCH, ...flags]) !== 0)
    throw new Error("They could not be installed. Mend what npm reports above, and try again.");
}

export function peerFolder(name: string): string {
  return path.join(BENCH, "node_modules", name);
}

export function staticFfmpeg(): string {
  const { path: program } = createRequire(__filename)("@ffmpeg-installer/ffmpeg") as { path: string };
  chmodSync(program, 0o755); // All that its install script would have done.
  return program;
}
