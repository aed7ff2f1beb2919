import { renameSync, rmSync, writeFileSync } from "node:fs";
import path from "node:path";
import { temporaryFolder } from "../process";

/** Give `env` to a Node program. Between `fail` and `mend` it can start no other program. */
export function failingSpawn() {
  const flag = path.join(temporaryFolder(), "failing-spawn");
  return {
    env: { NODE_OPTIONS: `--require "${path.join(__dirname, "failing-spawn.cjs")}"`, FAILING_SPAWN: flag },
    /** `code` is ENOMEM, EMFILE, ENFILE or EAGAIN. */
    fail(code) {
      writeFileSync(`${flag}.next`, code);
      renameSync(`${flag}.next`, flag);
    },
    mend: () => rmSync(flag, { force: true }),
  };
}
