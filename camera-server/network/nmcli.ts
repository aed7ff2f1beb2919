import { mkdtemp, rm, writeFile } from "node:fs/promises";
import { tmpdir } from "node:os";
import path from "node:path";
import { UnavailableError } from "../../core/errors";
import { Subprocess, run } from "../../core/util/subprocess";
import type { Exit } from "../../core/util/subprocess";
import { spawnFailure } from "../../core/util/spawn-failure";
import { withDeadline } from "../../core/util/deadline";

const QUICK_MS = 15_000;
const ACTIVATION_SECONDS = 45;
// nmcli translates its output, and also the "Yes" that it expects.
const UNTRANSLATED = ["LC_ALL=C.UTF-8", "LANGUAGE=C", "nmcli"];

function failure({ code, stderr, spawnError }: Exit): UnavailableError {
  if (spawnError) return spawnFailure("nmcli", spawnError, "Cannot run nmcli.");
  if (code === 127 || code === 8) {
    return new UnavailableError("NetworkManager is not running here. Turn it on with `sudo raspi-config`.");
  }
  const reason = /^Error: (.*)/m.exec(stderr)?.[1] ?? "nmcli did not finish.";
  const cure = /privileges|authoriz|permission/i.test(reason)
    ? " Install the polkit rule from docs/network.md."
    : "";
  return new UnavailableError(`NetworkManager: ${reason}${cure}`);
}

export interface Limits {
  timeoutMs?: number;
  signal?: AbortSignal;
}

export async function nmcli(args: string[], limits?: Limits): Promise<string> {
  const result = await run("env", [...UNTRANSLATED, ...args], { timeoutMs: QUICK_MS, ...limits });
  if (result.code !== 0) throw failure(result);
  return result.stdout.toString();
}

/** Asks for `fields`, and gives a row for each line of the answer. */
export async function query(fields: string, args: string[], limits?: Limits): Promise<string[][]> {
  const lines = (await nmcli(["-t", "-f", fields, ...args], limits)).split("\n").filter(Boolean);
  return lines.map((line) =>
    [...`${line}:`.matchAll(/((?:\\.|[^\\:])*):/g)].map(([, field = ""]) => field.replace(/\\(.)/g, "$1")),
  );
}

/** Brings a profile up. The key goes through a private file, since anyone can read a program's arguments. */
export async function activate(uuid: string, key: string | undefined): Promise<void> {
  const up = (...extra: string[]): Promise<string> =>
    nmcli(["--wait", String(ACTIVATION_SECONDS), "connection", "up", "uuid", uuid, ...extra], {
      timeoutMs: ACTIVATION_SECONDS * 1000 + QUICK_MS,
    });
  if (!key) {
    await up();
    return;
  }
  const folder = await mkdtemp(path.join(tmpdir(), "swivelcam-"));
  try {
    // nmcli trims the value and reads backslashes as escapes.
    const escaped = key.replace(/[\\ ]/g, (character) => (character === " " ? "\\040" : "\\\\"));
    await writeFile(path.join(folder, "key"), `802-11-wireless-security.psk:${escaped}\n`, { mode: 0o600 });
    await up("passwd-file", path.join(folder, "key"));
  } finally {
    await rm(folder, { recursive: true, force: true });
  }
}

/** NetworkManager's own undo. The daemon restores the device when the time is up, whatever has become of us. */
export class Checkpoint {
  private constructor(private readonly child: Subprocess) {}

  static async create(device: string, seconds: number): Promise<Checkpoint> {
    // nmcli runs the command after `--` once the checkpoint exists, then waits for a "Yes".
    const args = ["device", "checkpoint", "--timeout", String(seconds), device, "--", "echo", "held"];
    const child = new Subprocess("env", [...UNTRANSLATED, ...args]);
    const held = new Promise<void>((resolve, reject) => {
      child.stdout.on("data", () => resolve());
      void child.exited.then((exit) => reject(failure(exit)));
    });
    try {
      await withDeadline(held, QUICK_MS, "NetworkManager did not answer.");
    } catch (error) {
      await child.stop("SIGKILL");
      throw error;
    }
    return new Checkpoint(child);
  }

  get ended(): Promise<Exit> {
    return this.child.exited;
  }

  async commit(): Promise<void> {
    this.child.stdin.write("Yes\n");
    const exit = await withDeadline(this.child.exited, QUICK_MS, "NetworkManager did not answer.");
    if (exit.code !== 0) throw failure(exit);
  }

  /** Leaves the checkpoint to run out. */
  async abandon(): Promise<void> {
    await this.child.stop("SIGKILL");
  }
}
