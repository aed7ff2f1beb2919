import { spawnSync } from "node:child_process";
import { existsSync } from "node:fs";
import path from "node:path";
import { runTool } from "./tools";

type Purpose = "start" | "test" | "bench";

const PROGRAMS: { command: string; aptPackage: string; neededTo: Purpose[] }[] = [
  { command: "ffmpeg", aptPackage: "ffmpeg", neededTo: ["start", "test", "bench"] },
  { command: "chromium", aptPackage: "chromium", neededTo: ["test"] },
  { command: "faketime", aptPackage: "faketime", neededTo: ["test"] },
  { command: "git", aptPackage: "git", neededTo: ["test"] },
  { command: "ip", aptPackage: "iproute2", neededTo: ["test"] },
  { command: "mosquitto", aptPackage: "mosquitto", neededTo: ["test"] },
  { command: "mosquitto_sub", aptPackage: "mosquitto-clients", neededTo: ["test"] },
  { command: "motion", aptPackage: "motion", neededTo: ["bench"] },
  { command: "socat", aptPackage: "socat", neededTo: ["test"] },
];

function isOnPath(command: string): boolean {
  // Debian puts Mosquitto where only root's PATH looks.
  const folders = [...(process.env.PATH?.split(path.delimiter) ?? []), "/usr/sbin"];
  return folders.some((folder) => existsSync(path.join(folder, command)));
}

function missingPackages(purpose: Purpose): string[] {
  return PROGRAMS.filter(({ command, neededTo }) => neededTo.includes(purpose) && !isOnPath(command)).map(
    ({ aptPackage }) => aptPackage,
  );
}

/** Does nothing unless apt can run without a question: as root, or through sudo with no password. */
function tryApt(packages: string[]): void {
  const isRoot = process.getuid?.() === 0;
  if (!isOnPath("apt-get") || (!isRoot && spawnSync("sudo", ["-n", "true"]).status !== 0)) return;
  const apt = (...args: string[]): number => {
    const command = ["DEBIAN_FRONTEND=noninteractive", "apt-get", "-o", "DPkg::Lock::Timeout=120", ...args];
    return isRoot ? runTool("env", command) : runTool("sudo", ["-n", "env", ...command]);
  };
  console.log(`Installing ${packages.join(", ")} with apt…`);
  // One stale source fails the update, yet the install may still work.
  apt("update", "-qq");
  apt("install", "-qq", "-y", "--no-install-recommends", ...packages);
}

/** Installs the system programs that are missing, or throws with the one line that would. */
export function ensurePrograms(purpose: Purpose): void {
  const wanted = missingPackages(purpose);
  if (wanted.length === 0) return;
  tryApt(wanted);
  const missing = missingPackages(purpose);
  if (missing.length === 0) return;
  const install = process.platform === "darwin" ? "brew install" : "sudo apt install";
  throw new Error(
    `Swivelcam needs ${missing.join(", ")}. Run this, then try again:\n\n  ${install} ${missing.join(" ")}\n`,
  );
}
