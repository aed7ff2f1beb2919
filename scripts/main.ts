import { messageOf } from "../core/errors";
import { onCurrentHosts } from "./current-hosts";
import { start } from "./launcher/start";
import { prepareSoak } from "./soak";
import { build, runScriptInBackground, runTool } from "./tools";
import { ensurePrograms } from "./system-programs";

function jest(args: string[], [program, ...before]: [string, ...string[]] = [process.execPath]): number {
  const reporters = ["--reporters=default", "--reporters=./scripts/jest-totals.cjs"];
  // The user's arguments go first: a list option such as --reporters would swallow them.
  return runTool(program, [...before, require.resolve("jest/bin/jest"), ...args, ...reporters]);
}

async function test(args: string[]): Promise<number> {
  ensurePrograms("test");
  build();
  // These fill the time in which the tests wait. All run to their end, so that one run shows all that is wrong.
  const checks = ["lint", "typecheck"].map(async (name) => ({
    name,
    ...(await runScriptInBackground(name)),
  }));
  const status = jest(args);
  const failed = (await Promise.all(checks)).filter(({ passed }) => !passed);
  for (const { output } of failed) console.error(output);
  if (failed.length > 0) throw new Error(`Failed: ${failed.map(({ name }) => `npm run ${name}`).join(", ")}`);
  return status;
}

function testRelease(args: string[]): number {
  ensurePrograms("test");
  build();
  process.env.TEST_RELEASE = "1";
  return jest(args);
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
  "test:release": testRelease,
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
