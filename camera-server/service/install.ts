import { access, constants, lchown, mkdir, rm } from "node:fs/promises";
import path from "node:path";
import type { Log } from "../../core/log";
import { run } from "../../core/util/subprocess";
import { spawnFailure } from "../../core/util/spawn-failure";
import { accessFileIn } from "../auth/access-file";
import { AuthService, loginIn } from "../auth/auth-service";
import { writeAtomically } from "../../core/util/atomic-write";
import { loadConn } from "../network/conn-file";
import type { Account } from "../system/accounts";
import { SERVICE } from "../system/systemd";

export interface Installation {
  unitFile: string;
  unit: string;
  environmentFile: string;
  /** Empty where no flag holds a password. */
  environment: string;
  dataDir: string;
  user: Account;
  noAuth?: boolean;
  log: Log;
}

async function systemctl(...args: string[]): Promise<void> {
  const { code, stderr, spawnError } = await run("systemctl", args, { timeoutMs: 60_000 });
  const ifMissing = 'This machine has no systemd. Have its own init system run "swivelcam serve".';
  if (spawnError) throw new Error(spawnFailure("systemctl", spawnError, ifMissing).message);
  if (code !== 0) throw new Error(`"systemctl ${args.join(" ")}" failed. ${stderr.trim()}`);
}

async function chownIfRoot(file: string, { uid, gid }: Account): Promise<void> {
  if (process.getuid?.() === 0) await lchown(file, uid, gid);
}

/** Creates the first password here, because the service would print it into the journal. */
async function ensurePassword({ dataDir, user, noAuth, log }: Installation): Promise<void> {
  const conn = await loadConn(dataDir, log);
  await (await AuthService.open({ dataDir, noAuth, seed: loginIn(conn.values) }, log)).close();
  if (!noAuth) await chownIfRoot(accessFileIn(dataDir), user);
}

/** Writes the files, and starts the service now and at every boot. */
export async function install(installation: Installation): Promise<void> {
  const { unitFile, unit, environmentFile, environment, dataDir, user } = installation;
  const unitDir = path.dirname(unitFile);
  await access(unitDir, constants.W_OK).catch(() => {
    throw new Error(`Cannot write in ${unitDir}. Run the same command with sudo.`);
  });
  const isNew = (await mkdir(dataDir, { recursive: true })) !== undefined;
  if (isNew) await chownIfRoot(dataDir, user);
  await ensurePassword(installation);
  if (environment) await writeAtomically(environmentFile, environment, 0o600);
  else await rm(environmentFile, { force: true });
  await writeAtomically(unitFile, unit, 0o644);
  await systemctl("daemon-reload");
  await systemctl("enable", unitFile);
  await systemctl("restart", SERVICE);
}
