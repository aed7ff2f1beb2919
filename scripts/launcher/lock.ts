import { readFileSync, rmSync, statSync } from "node:fs";
import { uptime } from "node:os";
import path from "node:path";
import { DATA, writePrivate } from "./files";

const LOCK = path.join(DATA, "launcher.pid");

function runningLauncher(): number | undefined {
  try {
    const pid = Number(readFileSync(LOCK, "utf8"));
    // After a reboot, the number belongs to some other process.
    const isFromThisBoot = statSync(LOCK).mtimeMs > Date.now() - uptime() * 1000;
    if (!isFromThisBoot || pid <= 0 || pid === process.pid) return undefined;
    process.kill(pid, 0); // Sends nothing, but throws if the process has gone.
    return pid;
  } catch {
    return undefined;
  }
}

/** Two launchers on one .data would overwrite each other's flows and pose as the same HomeKit bridge. */
export function lockData(): void {
  const pid = runningLauncher();
  if (pid !== undefined) {
    throw new Error(
      `Swivelcam already runs from this folder, as process ${pid}. If it does not, delete ${LOCK}.`,
    );
  }
  writePrivate(LOCK, String(process.pid));
  process.once("exit", () => rmSync(LOCK, { force: true }));
}
