import { execFileSync } from "node:child_process";
import { cpSync, existsSync, realpathSync, symlinkSync } from "node:fs";
import path from "node:path";
import { ROOT, temporaryFolder } from "./process";

const SET_BY_NPM = /^(npm_(package_|lifecycle_|config_local_prefix)|INIT_CWD)/;

/** A user's environment: without what describes the `npm test` that runs us, or puts our packages on PATH. */
export const OUTSIDE_NPM = {
  ...Object.fromEntries(Object.keys(process.env).flatMap((name) => (SET_BY_NPM.test(name) ? [[name]] : []))),
  PATH: process.env.PATH.split(":")
    .filter((folder) => !folder.endsWith("node_modules/.bin"))
    .join(":"),
};

/** The project as a clone would have it, to build in without touching the dist/ that other tests run. */
export function copyProject({ linkPackages = true, name = "my swivelcam" } = {}) {
  const copy = path.join(temporaryFolder(), name);
  const listing = ["ls-files", "-z", "--cached", "--others", "--exclude-standard"];
  for (const file of execFileSync("git", listing, { cwd: ROOT, encoding: "utf8" }).split("\0")) {
    if (file && existsSync(path.join(ROOT, file))) cpSync(path.join(ROOT, file), path.join(copy, file));
  }
  if (linkPackages)
    symlinkSync(realpathSync(path.join(ROOT, "node_modules")), path.join(copy, "node_modules"));
  return copy;
}
