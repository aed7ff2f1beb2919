import { readFileSync } from "node:fs";
import { descendantsOf } from "./support";

function megabytes(pid: number, field: "Rss" | "Pss"): number {
  const rollup = readFileSync(`/proc/${pid}/smaps_rollup`, "utf8");
  return (Number(new RegExp(`^${field}: +(\\d+) kB`, "m").exec(rollup)?.[1]) * 1024) / 1e6;
}

/** All that one process has in memory, the pages of Node itself included. */
export const residentMb = (pid: number): number => megabytes(pid, "Rss");

/** The same with its descendants, each of which counts for its share of the libraries. */
export function treeMb(pid: number): number {
  return descendantsOf(pid).reduce((sum, child) => sum + megabytes(child.pid, "Pss"), residentMb(pid));
}
