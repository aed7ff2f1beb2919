import { readFile } from "node:fs/promises";

/** The name of our systemd unit. */
export const SERVICE = "swivelcam";

/**
 * Whether this process is a service. `INVOCATION_ID` would not tell, since terminals and CI jobs inherit it.
 * `SYSTEMD_EXEC_PID` holds the one process that systemd started. Before systemd 248, and behind a wrapper
 * script, the control group still names our unit.
 */
export async function isRunBySystemd(cgroupFile = "/proc/self/cgroup"): Promise<boolean> {
  if (process.env.SYSTEMD_EXEC_PID === String(process.pid)) return true;
  const groups = await readFile(cgroupFile, "utf8").catch(() => "");
  return groups.split("\n").some((line) => line.endsWith(`/${SERVICE}.service`));
}
