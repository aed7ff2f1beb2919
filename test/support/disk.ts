import { spawnSync } from "node:child_process";
import { mkdirSync, rmSync, statfsSync, writeFileSync } from "node:fs";
import path from "node:path";
import { temporaryFolder } from "./process";
import { startServer } from "./server";

const UNSHARE = process.getuid() === 0 ? ["--mount"] : ["--mount", "--map-root-user"];

export const canMount =
  spawnSync("unshare", [...UNSHARE, "mount", "-t", "tmpfs", "disk", temporaryFolder()]).status === 0;

/** A server whose data directory, or a `folder` in it, is a small disk. It begins with a copy of `files`. */
export async function startServerOnDisk({ megabytes, folder = "", files = temporaryFolder(), ...options }) {
  const dataDir = temporaryFolder();
  const mountPoint = path.join(dataDir, folder);
  mkdirSync(mountPoint, { recursive: true });
  const script = `mount -t tmpfs -o size=${megabytes}m disk "$0" && cp -r "$1"/. "$0" && shift && exec "$@"`;
  const launcher = ["unshare", ...UNSHARE, "sh", "-c", script, mountPoint, files];
  const server = await startServer({ password: null, args: ["--no-auth"], dataDir, launcher, ...options });
  const disk = `/proc/${server.pid}/root${mountPoint}`;
  const filler = path.join(disk, "filler");
  return Object.assign(server, {
    /** Where the test sees that disk. */
    disk,
    /** Takes all of the free space but `spareBytes`. */
    fill(spareBytes = 0) {
      const { bavail, bsize } = statfsSync(disk);
      const write = (bytes) => writeFileSync(filler, Buffer.alloc(bytes), { flag: "a" });
      if (spareBytes > 0) write(bavail * bsize - spareBytes);
      else expect(() => write(bavail * bsize + 1e6)).toThrow(/ENOSPC/);
    },
    free: () => rmSync(filler),
  });
}
