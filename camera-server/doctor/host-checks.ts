import { once } from "node:events";
import { existsSync } from "node:fs";
import { access, constants } from "node:fs/promises";
import { createServer } from "node:net";
import path from "node:path";
import { messageOf, systemCodeOf } from "../../core/errors";
import { run } from "../../core/util/subprocess";
import { currentUser, findDeviceGroups } from "../system/accounts";
import { SERVICE } from "../system/systemd";
import { fail, ok, warn } from "./finding";
import type { CheckResult } from "./finding";

const DEFAULT_PORT = 8080;

export async function isServiceRunning(): Promise<boolean> {
  return (await run("systemctl", ["is-active", "--quiet", SERVICE], { timeoutMs: 5000 })).code === 0;
}

/** Only warns, since the checks of the camera and the outputs fail where a missing group matters. */
export async function checkGroups(): Promise<CheckResult> {
  const user = currentUser();
  if (process.getuid?.() === 0)
    return warn('Root may use everything. Run "swivelcam doctor" without sudo to check your own rights.');
  const groups = await findDeviceGroups();
  const missing = groups.filter(({ gid }) => !process.getgroups?.().includes(gid));
  const names = missing.map(({ name }) => name).join(",");
  if (!names)
    return ok(`${user} is in ${groups.map(({ name }) => name).join(", ") || "every group needed"}.`);
  if (missing.every(({ members }) => members.includes(user)))
    return warn(`${user} has joined ${names} since logging in. Log in again.`);
  return warn(`${user} is not in ${names}. Run "sudo usermod -aG ${names} ${user}", then log in again.`);
}

export async function checkDataDir(dataDir: string): Promise<CheckResult> {
  let folder = dataDir;
  while (!existsSync(folder)) folder = path.dirname(folder);
  return access(folder, constants.W_OK).then(
    () => ok(`Settings are kept in ${dataDir}.`),
    () => fail(`Cannot write in ${dataDir}. Run "sudo install -d -o ${currentUser()} '${dataDir}'".`),
  );
}

export async function checkPort(
  host: string | undefined,
  given: number | undefined,
  hasService: boolean,
): Promise<CheckResult> {
  const port = given ?? DEFAULT_PORT;
  const server = createServer((socket) => socket.destroy());
  try {
    await once(server.listen({ host, port }), "listening");
    await once(server.close(), "close");
    return ok(`Port ${port} is free.`);
  } catch (error) {
    const code = systemCodeOf(error);
    if (code === "EADDRINUSE") {
      if (hasService) return ok(`Port ${port} is in use, and the service is running.`);
      const cure = `"sudo ss -ltnp sport = :${port}" names the program that has it.`;
      if (given === undefined)
        return warn(`Port ${port} is in use, so the server will take the next free one. ${cure}`);
      return fail(`Port ${port} is in use. ${cure}`);
    }
    if (code !== "EACCES")
      return fail(`Cannot listen (${code ?? messageOf(error)}). Correct --host, or leave it out.`);
    if (hasService) return ok(`Port ${port} is left to the running service.`);
    return fail(
      `Port ${port} needs privileges. Run "sudo swivelcam install-service --port ${port}", or choose one above 1023.`,
    );
  }
}
