import { messageOf } from "../core/errors";
import { ensurePrograms } from "../scripts/system-programs";
import { build } from "../scripts/tools";
import { appleHome } from "./apple-home/suite";
import { hosts } from "./hosts/suite";
import { idle } from "./server/idle";
import { motion } from "./server/motion";
import { viewers } from "./server/viewers";
import { cleanUp } from "./shared/clean-up";
import { installPeers } from "./shared/peers";
import { describeMachine, isMet, table } from "./shared/report";
import type { Row } from "./shared/report";

/** A suite is given the words after its name, which may narrow it. */
const SUITES: Record<string, (words: string[]) => Promise<Row[]>> = {
  "apple-home": appleHome,
  viewers,
  motion,
  idle,
  hosts,
};

async function main([only, ...words]: string[]): Promise<number> {
  const suites = Object.entries(SUITES).filter(([name]) => only === undefined || name === only);
  if (suites.length === 0)
    throw new Error(`Name a suite, or none for all: ${Object.keys(SUITES).join(", ")}.`);
  if (process.platform !== "linux") throw new Error("The benchmarks read /proc, so they need Linux.");
  ensurePrograms("bench");
  installPeers();
  build();

  let missed = 0;
  for (const [name, suite] of suites) {
    console.log(`\n${name}: ${describeMachine()}`);
    const rows = await suite(words);
    console.log(`\n${table(rows)}\n`);
    missed += rows.filter((row) => isMet(row) === false).length;
  }
  console.log(missed === 0 ? "Every target is met." : `Targets missed: ${missed}.`);
  return missed === 0 ? 0 : 1;
}

function finish(status: number): void {
  void cleanUp().finally(() => process.exit(status));
}

for (const signal of ["SIGINT", "SIGTERM"]) process.once(signal, () => finish(1));
main(process.argv.slice(2)).then(finish, (error: unknown) => {
  console.error(messageOf(error));
  finish(1);
});
