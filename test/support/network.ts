import { execFileSync, spawnSync } from "node:child_process";

/** The address of the second interface in a private network. It is reserved for documentation. */
export const LAN_ADDRESS = "192.0.2.1";

const UNSHARE = process.getuid() === 0 ? ["--net"] : ["--net", "--map-root-user"];
const SET_UP = [
  "ip link set lo up",
  "ip link add lan type veth peer name far",
  // Without an IPv6 address, the kernel sends nothing of its own.
  "ip link set lan addrgenmode none",
  "ip link set far addrgenmode none",
  `ip address add ${LAN_ADDRESS}/24 dev lan`,
  "ip link set lan up",
  "ip link set far up",
  "ip route add default dev lan",
].join(" && ");

/** The command line that runs a program in a network of its own, whose cable leads nowhere. */
export function inPrivateNetwork(command, args) {
  return ["unshare", [...UNSHARE, "sh", "-c", `${SET_UP} && exec "$@"`, "sh", command, ...args]];
}

/** Containers often forbid network namespaces. */
export const hasPrivateNetworks = spawnSync(...inPrivateNetwork("true", [])).status === 0;

/** Runs a program in the private network of process `pid`, and returns its output. */
export function runBeside(pid, command, args) {
  const user = process.getuid() === 0 ? [] : ["--user", "--preserve-credentials"];
  return execFileSync("nsenter", ["--target", String(pid), "--net", ...user, command, ...args], {
    encoding: "utf8",
  });
}

/** The TCP listeners and UDP sockets of some processes. `inside` is a process in a private network. */
export function listenersOf(pids, inside) {
  const args = ["-Hltunp"];
  const table = inside ? runBeside(inside, "ss", args) : execFileSync("ss", args, { encoding: "utf8" });
  return table
    .split("\n")
    .filter((line) => pids.some((pid) => line.includes(`pid=${pid},`)))
    .map((line) => {
      const [protocol, , , , local] = line.split(/\s+/);
      const [, address, port] = /(.*):(\d+)$/.exec(local);
      return { protocol, address, port: Number(port) };
    });
}
