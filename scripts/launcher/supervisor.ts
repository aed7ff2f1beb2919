import { spawn } from "node:child_process";
import path from "node:path";
import { createInterface } from "node:readline";
import { stripVTControlCharacters } from "node:util";
import { withDeadline } from "../../core/util/deadline";
import { ROOT } from "../tools";

const START_DEADLINE_MS = 300_000;
const LINES_KEPT = 60;

/** A Node program that `npm start` keeps running. */
export interface Service {
  name: string;
  /** The arguments to `node`. */
  args: string[];
  env?: Record<string, string>;
  cwd?: string;
  /** What it has printed by the time that it is ready. */
  ready: RegExp[];
  /** The lines of its start-up that the user should see. Once it is ready, all are shown. */
  noteworthy: RegExp;
  /** How long it may take to end after SIGTERM. */
  graceMs: number;
}

/** Runs services, each in a process group of its own, so that their children can be ended with them. */
export class Supervisor {
  readonly #stops: (() => Promise<void>)[] = [];
  #stopping = false;
  #fail: (error: Error) => void = () => undefined;
  /** Rejects when a service ends that was not asked to. */
  readonly failed = new Promise<never>((_resolve, reject) => (this.#fail = reject));

  /** Resolves with the service's start-up output once it is ready. */
  start(service: Service): Promise<string> {
    const { name, args, env, cwd, ready, noteworthy, graceMs } = service;
    if (this.#stopping) throw new Error(`${name} was not started.`);
    const preload = ["--require", path.join(ROOT, "scripts/exit-with-parent.cjs")];
    const child = spawn(process.execPath, [...preload, ...args], {
      cwd,
      env: { ...process.env, ...env },
      detached: true,
      stdio: ["ignore", "pipe", "pipe"],
    });
    const killGroup = (): void => {
      try {
        if (child.pid !== undefined) process.kill(-child.pid, "SIGKILL");
      } catch {
        // The group is empty already.
      }
    };
    let isReady = false;
    let recent: string[] = [];

    child.on("error", (error) => this.#fail(new Error(`Cannot start ${name}: ${error.message}`)));
    child.on("exit", killGroup);
    const closed = new Promise<void>((resolve) => {
      child.on("close", (code, signal) => {
        const headline = `${name} ${isReady ? "stopped" : "did not start"} (${signal ?? `exit code ${code ?? 1}`}).`;
        if (!this.#stopping) this.#fail(new Error([headline, ...recent].join("\n")));
        resolve();
      });
    });
    this.#stops.push(async () => {
      child.kill("SIGTERM");
      const force = setTimeout(killGroup, graceMs);
      await closed;
      clearTimeout(force);
    });

    const started = new Promise<string>((resolve) => {
      const onLine = (raw: string): void => {
        const line = stripVTControlCharacters(raw);
        if (!this.#stopping && line && (isReady || noteworthy.test(line))) console.log(`[${name}] ${line}`);
        if (isReady) return;
        recent = [...recent, line].slice(-LINES_KEPT);
        const output = recent.join("\n");
        if (!ready.every((pattern) => pattern.test(output))) return;
        isReady = true;
        recent = [];
        resolve(output);
      };
      for (const input of [child.stdout, child.stderr]) createInterface({ input }).on("line", onLine);
    });
    const startedOrGone = Promise.race([
      started,
      closed.then(() => Promise.reject(new Error(`${name} ended.`))),
    ]);
    return withDeadline(startedOrGone, START_DEADLINE_MS, `${name} took too long to start.`);
  }

  async stop(): Promise<void> {
    this.#stopping = true;
    await Promise.all(this.#stops.map((stop) => stop()));
  }
}
