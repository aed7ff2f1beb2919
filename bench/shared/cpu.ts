import { readdirSync, readFileSync } from "node:fs";
import { setTimeout as sleep } from "node:timers/promises";
import { descendantsOf } from "./support";

/** /proc counts in hundredths of a second, whatever the kernel's own tick. */
const TICK_MS = 10;

function read(file: string): string {
  try {
    return readFileSync(file, "utf8");
  } catch {
    return ""; // It ended while we looked.
  }
}

/** Exact to the nanosecond, but blind to threads that have ended. */
function threadsMs(pid: number): number {
  try {
    return readdirSync(`/proc/${pid}/task`)
      .map((thread) => Number(read(`/proc/${pid}/task/${thread}/schedstat`).split(" ")[0]) / 1e6)
      .reduce((sum, ms) => sum + ms, 0);
  } catch {
    return 0;
  }
}

function processMs(pid: number): number {
  const stat = read(`/proc/${pid}/stat`);
  const [user = 0, system = 0, reapedUser = 0, reapedSystem = 0] = stat
    .slice(stat.lastIndexOf(")") + 2)
    .split(" ")
    .slice(11, 15)
    .map((ticks) => Number(ticks) * TICK_MS);
  return Math.max(user + system, threadsMs(pid)) + reapedUser + reapedSystem;
}

/** The CPU time so far of a process and all its descendants, living or reaped, in milliseconds. */
export function treeCpuMs(pid: number): number {
  return descendantsOf(pid).reduce((sum, child) => sum + processMs(child.pid), processMs(pid));
}

async function percentOver(ms: number, usedMs: () => number): Promise<number> {
  const [before, start] = [usedMs(), performance.now()];
  await sleep(ms);
  return (100 * (usedMs() - before)) / (performance.now() - start);
}

/** What a process and its descendants use over the next `ms`, in percent of one core. */
export function cpuPercent(pid: number, ms: number): Promise<number> {
  return percentOver(ms, () => treeCpuMs(pid));
}

/** The same for the process alone. */
export function ownCpuPercent(pid: number, ms: number): Promise<number> {
  return percentOver(ms, () => threadsMs(pid));
}
