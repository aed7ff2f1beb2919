import { readFileSync, writeFileSync } from "node:fs";
import path from "node:path";
import { folderWith } from "../process";
import { until } from "../wait";

/**
 * Starts a program by `start({ env })`, such as `startServer`, and gives it `advance(ms)`. That moves its monotonic
 * clock on, and fires once each timer that is then due. Deadlines are timers too, so advance between requests.
 */
export async function withFakeTimers(start, { env = {}, ...options } = {}) {
  const folder = folderWith({ reached: "0" });
  const preload = `--require ${JSON.stringify(path.join(__dirname, "timers-preload.cjs"))}`;
  const program = await start({
    ...options,
    env: { ...env, FAKE_TIMERS: folder, NODE_OPTIONS: `${env.NODE_OPTIONS ?? ""} ${preload}` },
  });
  let skipped = 0;
  async function advance(ms) {
    const wanted = String((skipped += ms));
    writeFileSync(path.join(folder, "wanted"), wanted);
    process.kill(program.pid, "SIGUSR2");
    await until(() => readFileSync(path.join(folder, "reached"), "utf8") === wanted, "the timers to advance");
  }
  return Object.assign(program, {
    advance,
    /** As `until`, but each look that fails moves the clock on by `stepMs`. */
    advanceUntil: (probe, stepMs = 1000) =>
      until(async () => (await probe()) || void (await advance(stepMs)), String(probe)),
    startAgain: () =>
      withFakeTimers(start, { ...options, env, dataDir: program.dataDir, port: program.port }),
  });
}
