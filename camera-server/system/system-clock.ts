import { randomUUID } from "node:crypto";
import { readFileSync, statSync } from "node:fs";
import { uptime } from "node:os";

/** systemd-timesyncd touches this file after each answer from a time server, at most 35 minutes apart. */
const SYNCHRONIZED = "/run/systemd/timesync/synchronized";
const SYNCHRONIZED_FOR_MS = 3_600_000;

/** The machine's clocks. All values are in milliseconds. */
export interface SystemClock {
  /** Differs after each reboot. */
  readonly bootId: string;
  /** The wall clock, which may be wrong and may jump. */
  now(): number;
  /** Since the boot. It never jumps. */
  uptime(): number;
  /** Whether a time server has lately confirmed the wall clock. */
  isSynchronized(): boolean;
}

function readBootId(): string {
  try {
    return readFileSync("/proc/sys/kernel/random/boot_id", "utf8").trim();
  } catch {
    return randomUUID();
  }
}

export function systemClock(synchronizedFile = SYNCHRONIZED): SystemClock {
  return {
    bootId: readBootId(),
    now: () => Date.now(),
    uptime: () => Math.round(uptime() * 1000),
    isSynchronized() {
      try {
        const touched = statSync(synchronizedFile, { throwIfNoEntry: false })?.mtimeMs;
        return touched !== undefined && Math.abs(Date.now() - touched) < SYNCHRONIZED_FOR_MS;
      } catch {
        return false;
      }
    },
  };
}
