import { messageOf } from "../core/errors";
import { onCurrentHosts } from "./current-hosts";
import { start } from "./launcher/start";
import { prepareSoak } from "./soak";
import { build, runTool } from "./tools";
import { ensurePrograms } from "./system-programs";

function jest(args: string[], [program, ...before]: [string, ...string[]] = [process.execPath]): number {
  const reporters = ["--reporters=default", "--reporters=./scripts/jest-totals.cjs"];
  // The user's arguments go first: a list option such as --reporters would swallow them.
  return runTool(program, [...before, require.resolve("jest/bin/jest"), ...args, ...reporters]);
}

function test(args: string[]): number {
  ensurePrograms("test");
  build();
  // Every check runs even when an earlier one fails, so that one run shows all that is wrong.
  const failed = ["lint", "typecheck"].filter((script) => runTool("npm", ["run", script]) !== 0);
  const status = jest(args);
  if (failed.length > 0) throw new Error(`Failed: ${failed.map((name) => `npm run ${name}`).join(", ")}`);
  return status;
}

function testUnit(args: string[]): number {
  ensurePrograms("start");
  return jest([...args, "--selectProjects=unit"]);
}

function testHosts(args: string[]): number {
  ensurePrograms("test");
  return onCurrentHosts((node) => jest([...args, "--selectProjects=e2e"], [node]));
}

function soak(args: string[]): number {
  const command = prepareSoak(args);
  ensurePrograms("test");
  build();
  return jest(["--runInBand"], command);
}

function bench(args: string[]): number {
  return runTool(process.execPath, ["--import", "tsx", "bench/main.ts", ...args]);
}

const TASKS: Record<string, (args: string[]) => number | Promise<number>> = {
  bench,
  soak,
  start,
  test,
  "test:unit": testUnit,
  "test:hosts": testHosts,
};

async function main([name = "", ...args]: string[]): Promise<number> {
  const task = TASKS[name];
  if (!task) throw new Error(`Name a task: ${Object.keys(TASKS).join(", ")}.`);
  return task(args);
}

main(process.argv.slice(2)).then(
  (status) => (process.exitCode = status),
  (error: unknown) => {
    console.error(messageOf(error));
    process.exitCode = 1;
  },
);
