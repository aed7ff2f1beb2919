import { spawnSync } from "node:child_process";
import { mkdir, open, readFile, rm } from "node:fs/promises";
import type { FileHandle } from "node:fs/promises";
import path from "node:path";
import { BusyError, messageOf } from "../../core/errors";
import type { Log } from "../../core/log";
import { writeAtomically } from "../../core/util/atomic-write";

/** flock's exit code when another process has the lock. */
const HELD = 1;
/** Also gives a server that is just stopping time to go, and one that is just starting time to write its id. */
const WAIT_SECONDS = 1;

export interface DataLock {
  release(): Promise<void>;
}

/**
 * Node has no flock(2), so the flock program locks a descriptor that it inherits from us. The lock then belongs
 * to our copy of it, and the kernel lifts it when this process ends, however that happens.
 */
function tryLock(folder: FileHandle): boolean {
  const { status, error, stderr } = spawnSync("flock", ["-w", String(WAIT_SECONDS), "3"], {
    stdio: ["ignore", "ignore", "pipe", folder.fd],
    env: { PATH: `/usr/bin:/bin:${process.env.PATH ?? ""}` },
    encoding: "utf8",
    timeout: 10_000,
  });
  if (error) throw error;
  if (status === 0 || (status === HELD && stderr === "")) return status === 0;
  throw new Error(stderr.trim());
}

/** Makes this process the only server of `dataDir`, or throws with the id of the one that is. */
export async function lockDataDir(dataDir: string, log: Log): Promise<DataLock> {
  const pidFile = path.join(dataDir, "server.pid");
  let folder: FileHandle | undefined;
  let isOurs: boolean;
  try {
    await mkdir(dataDir, { recursive: true });
    folder = await open(dataDir, "r");
    isOurs = tryLock(folder);
  } catch (error) {
    await folder?.close();
    log.warn(`Cannot lock ${dataDir} (${messageOf(error)}). Take care to run only one server on it.`);
    return { release: () => Promise.resolve() };
  }
  if (!isOurs) {
    await folder.close();
    const pid = /^\d+/.exec(await readFile(pidFile, "utf8").catch(() => ""))?.[0];
    throw new BusyError(
      `Another server${pid ? ` (process ${pid})` : ""} is using ${dataDir}. Stop it, or choose another --data-dir.`,
    );
  }
  // The id is only for the message above. On a full disk the lock holds without it.
  const removePid = (): Promise<void> => rm(pidFile, { force: true }).catch(() => undefined);
  await removePid();
  await writeAtomically(pidFile, `${process.pid}\n`).catch(() => undefined);
  return { release: () => removePid().then(() => folder.close()) };
}
