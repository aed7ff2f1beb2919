import { chown, stat } from "node:fs/promises";
import path from "node:path";
import { RefusedError } from "../../core/errors";
import { accessFileIn, readAccess, writeAccess } from "../access/access-file";
import { faultOf, hashOf, inventPassword, loginNotice } from "../access/password";
import { defineCommand } from "./command";
import { usualDataDir } from "./serve";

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
    const dataDir = path.resolve(flags["data-dir"] ?? usualDataDir());
    const file = accessFileIn(dataDir);
    const owner = await stat(file)
      .catch(() => stat(dataDir))
      .catch(() => {
        throw new RefusedError(`No server keeps its data in ${dataDir}. Name its directory with --data-dir.`);
      });
    const stored = await readAccess(file);
    const { user = stored.user, password = inventPassword() } = flags;
    await writeAccess(file, { ...stored, user, password: await hashOf(password) });
    // Under sudo, the file must stay readable for the server's own user.
    if (process.getuid?.() === 0) await chown(file, owner.uid, owner.gid);
    if (flags.password === undefined) process.stdout.write(loginNotice(user, password));
    console.log(`Saved in ${file}. A running server takes it up at once.`);
  },
});
