import { statSync } from "node:fs";
import path from "node:path";
import { runTool } from "./tools";

const QUIETLY = ["--ignore-scripts", "--prefer-offline", "--no-audit", "--no-fund", "--loglevel=error"];

export function npmInto(folder: string, ...args: string[]): void {
  if (runTool("npm", [...args, "--prefix", folder, ...QUIETLY]) !== 0)
    throw new Error(
      `The packages for ${folder} could not be installed. Mend what npm reports above, and try again.`,
    );
}

/** Installs a folder's own package.json, which few need, unless that has been done since its lockfile changed. */
export function installSidePackages(folder: string): void {
  const changedAt = (file: string): number =>
    statSync(path.join(folder, file), { throwIfNoEntry: false })?.mtimeMs ?? 0;
  if (changedAt("node_modules/.package-lock.json") >= changedAt("package-lock.json")) return;
  console.log(`Installing the packages of ${path.relative(".", folder)}…`);
  npmInto(folder, "ci");
}
