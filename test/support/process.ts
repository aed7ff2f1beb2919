import { spawn } from "node:child_process";
import {
  existsSync,
  mkdirSync,
  mkdtempSync,
  readdirSync,
  readFileSync,
  rmSync,
  writeFileSync,
} from "node:fs";
import { createServer } from "node:net";
import { tmpdir } from "node:os";
import path from "node:path";

export const ROOT = path.resolve(__dirname, "../..");
/** The package under test, and the folder whose node_modules holds Node-RED and Homebridge. */
export const { TEST_PACKAGE: PACKAGE = ROOT, TEST_HOSTS: HOSTS = ROOT } = process.env;

const running = new Set();
const folders = [];

// Whatever a test file started or made goes with it, also when a test has failed.
afterAll(async () => {
  await Promise.all([...running].map((program) => program.stop()));
  for (const folder of folders) rmSync(folder, { recursive: true, force: true });
});

export function temporaryFolder() {
  const folder = mkdtempSync(path.join(tmpdir(), "swivelcam-test-"));
  folders.push(folder);
  return folder;
}

/** A temporary folder holding `files`: by relative path, each a text, a Buffer, or an object to write as JSON. */
export function folderWith(files) {
  const folder = temporaryFolder();
  for (const [name, content] of Object.entries(files)) {
    const isPlain = typeof content === "string" || Buffer.isBuffer(content);
    mkdirSync(path.dirname(path.join(folder, name)), { recursive: true });
    writeFileSync(path.join(folder, name), isPlain ? content : JSON.stringify(content, null, 2));
  }
  return folder;
}

export async function freePort() {
  const server = createServer();
  await new Promise((resolve) => server.listen(0, "127.0.0.1", resolve));
  const { port } = server.address();
  await new Promise((resolve) => server.close(resolve));
  return port;
}

/** Starts a program and collects what it prints. */
export function startProgram(command, args, { env = {}, ...options } = {}) {
  const child = spawn(command, args, {
    stdio: ["ignore", "pipe", "pipe"],
    ...options,
    env: { ...process.env, ...env },
  });
  const watchers = new Set();
  const program = {
    pid: child.pid,
    stdout: "",
    stderr: "",
    output: "",
    exited: new Promise((resolve, reject) => {
      child.on("error", reject);
      child.on("close", (code, signal) => resolve({ code, signal }));
    }).finally(() => running.delete(program)),

    /** Resolves with the match once the output, past `from` characters, matches `pattern`. */
    printed(pattern, from = 0) {
      return new Promise((resolve, reject) => {
        const check = () => {
          const match = pattern.exec(program.output.slice(from));
          if (!match) return;
          watchers.delete(check);
          resolve(match);
        };
        watchers.add(check);
        check();
        program.exited.then(
          () => reject(new Error(`It ended without printing ${pattern}:\n${program.output}`)),
          reject,
        );
      });
    },

    async stop(signal = "SIGTERM") {
      child.kill(signal);
      const force = setTimeout(() => child.kill("SIGKILL"), 15_000);
      return program.exited.finally(() => clearTimeout(force));
    },
  };
  for (const name of ["stdout", "stderr"]) {
    child[name].setEncoding("utf8").on("data", (text) => {
      program[name] += text;
      program.output += text;
      for (const check of watchers) check();
    });
  }
  running.add(program);
  return program;
}

/** Runs a program to its end. */
export async function runProgram(command, args, options) {
  const program = startProgram(command, args, options);
  const { code } = await program.exited;
  return { code, stdout: program.stdout, stderr: program.stderr, output: program.output };
}

/** Undefined once the process has ended. */
function liveProcess(pid) {
  try {
    const [, name, state, parent] = /\((.*)\) (\S) (\d+)/.exec(readFileSync(`/proc/${pid}/stat`, "utf8"));
    return state === "Z" ? undefined : { pid: Number(pid), parent: Number(parent), name };
  } catch {
    return undefined;
  }
}

const KERNEL_LISTS_CHILDREN = existsSync(`/proc/self/task/${process.pid}/children`);

/** Tests poll this, so it reads all of /proc only where the kernel offers no shorter way. */
function possibleChildrenOf(pid) {
  if (!KERNEL_LISTS_CHILDREN) return readdirSync("/proc").filter((name) => /^\d+$/.test(name));
  try {
    return readdirSync(`/proc/${pid}/task`).flatMap(
      (thread) => readFileSync(`/proc/${pid}/task/${thread}/children`, "utf8").match(/\d+/g) ?? [],
    );
  } catch (error) {
    if (!["ENOENT", "ESRCH"].includes(error.code)) throw error;
    // The process, or only one of its threads, ended while we looked.
    return isAlive(pid) ? possibleChildrenOf(pid) : [];
  }
}

export function descendantsOf(pid) {
  return possibleChildrenOf(pid)
    .map(liveProcess)
    .filter((child) => child?.parent === pid)
    .flatMap((child) => [child, ...descendantsOf(child.pid)]);
}

export function isAlive(pid) {
  return liveProcess(pid) !== undefined;
}
