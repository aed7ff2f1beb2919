import { userInfo } from "node:os";
import { run } from "../../core/util/subprocess";

/** The groups that open the camera, PWM and the serial port. */
const DEVICE_GROUPS = ["video", "gpio", "dialout"] as const;

async function entriesOf(database: "passwd" | "group", names: readonly string[]): Promise<string[][]> {
  const { stdout } = await run("getent", [database, "--", ...names], { timeoutMs: 5000 });
  return stdout
    .toString()
    .split("\n")
    .filter(Boolean)
    .map((line) => line.split(":"));
}

export interface Account {
  name: string;
  uid: number;
  gid: number;
}

export function currentUser(): string {
  try {
    return userInfo().username;
  } catch {
    return "$USER"; // In a container, our id may have no name.
  }
}

export async function findUser(user: string): Promise<Account | undefined> {
  const [name, , uid, gid] = (await entriesOf("passwd", [user]))[0] ?? [];
  return name ? { name, uid: Number(uid), gid: Number(gid) } : undefined;
}

/** Those of the device groups that this machine has. */
export async function findDeviceGroups(): Promise<{ name: string; gid: number; members: string[] }[]> {
  return (await entriesOf("group", DEVICE_GROUPS)).map(([name = "", , gid, members = ""]) => {
    return { name, gid: Number(gid), members: members.split(",") };
  });
}
