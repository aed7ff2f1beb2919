import { execFileSync } from "node:child_process";
import { renameSync, writeFileSync } from "node:fs";
import path from "node:path";
import { temporaryFolder } from "../process";

/** A wall clock that `set` makes jump, for `startServer({ env: clock.env })`. It is libfaketime's. */
export function fakeClock(time = Date.now()) {
  const file = path.join(temporaryFolder(), "offset");
  const set = (wanted) => {
    const seconds = Math.round((wanted - Date.now()) / 1000);
    writeFileSync(`${file}.next`, `${seconds < 0 ? "" : "+"}${seconds}\n`);
    renameSync(`${file}.next`, file);
  };
  set(time);
  const library = execFileSync("faketime", ["-m", "-f", "+0", "printenv", "LD_PRELOAD"], {
    encoding: "utf8",
  });
  return {
    set,
    env: {
      LD_PRELOAD: library.trim(),
      FAKETIME_TIMESTAMP_FILE: file,
      FAKETIME_CACHE_DURATION: "1",
      // Setting a real clock leaves the monotonic one alone.
      FAKETIME_DONT_FAKE_MONOTONIC: "1",
    },
  };
}
