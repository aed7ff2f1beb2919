import { chown, stat } from "node:fs/promises";
import path from "node:path";
import { RefusedError } from "../../core/errors";
import { DamagedAccessError, accessFileIn, readAccess, writeAccess } from "../auth/access-file";
import type { StoredAccess } from "../auth/access-file";
import { rescueAccess } from "../auth/access-file-repair";
import { faultOf, hashOf, inventPassword, loginNotice } from "../auth/password";
import { defineCommand } from "./command";
import { serviceOrDefaultDataDir } from "./serve";

export const resetPassword = defineCommand({
  summary: "Give the server on this machine a new password",
  // prettier-ignore
  flags: {
    "data-dir": { value: "DIR", help: "The server's data directory; the installed service's if there is one, else as for serve", fromEnvironment: true },
    password: { value: "TEXT", help: "The new password; else one is made and printed" },
    user: { value: "NAME", help: "A new user name" },
  },
  example: "swivelcam reset-password",
  async run(flags) {
    const fault = faultOf(flags);
    if (fault) throw fault;
    const dataDir = path.resolve(flags["data-dir"] ?? serviceOrDefaultDataDir());
    const file = accessFileIn(dataDir);
    const owner = await stat(file)
      .catch(() => stat(dataDir))
      .catch(() => {
        throw new RefusedError(`No server keeps its data in ${dataDir}. Name its directory with --data-dir.`);
      });
    const { stored, copy } = await readOrRepair(file);
    const { user = stored.user, password = inventPassword() } = flags;
    await writeAccess(file, { ...stored, user, password: await hashOf(password) });
    // Under sudo, the file must stay readable for the server's own user.
    if (process.getuid?.() === 0) await chown(file, owner.uid, owner.gid);
    if (copy) console.log(describeRepair({ ...stored, user }, copy));
    if (flags.password === undefined) process.stdout.write(loginNotice(user, password));
    console.log(`Saved in ${file}. A running server takes it up at once.`);
  },
});

async function readOrRepair(file: string): Promise<{ stored: StoredAccess; copy?: string }> {
  try {
    return { stored: await readAccess(file) };
  } catch (error) {
    if (!(error instanceof DamagedAccessError)) throw error;
    return rescueAccess(file);
  }
}

function describeRepair({ user, public_view, tokens }: StoredAccess, copy: string): string {
  const names = tokens.map(({ name }) => JSON.stringify(name)).join(", ") || "none";
  return [
    `The file was damaged, and is mended. A copy of it as it was is in ${copy}.`,
    `The user name is ${JSON.stringify(user)}, and public view is ${public_view ? "on" : "off"}.`,
    `View tokens that could be kept: ${names}. Make any others again on /setup.`,
  ].join("\n");
}
