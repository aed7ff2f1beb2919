// The entry of `npm start` and `npm test`. It runs before any package is installed, so it imports none.
import { spawnSync } from "node:child_process";
import { existsSync, lstatSync, readFileSync } from "node:fs";
import { createRequire } from "node:module";
import path from "node:path";
import { fileURLToPath } from "node:url";

const root = fileURLToPath(new URL("..", import.meta.url));

/**
 * @param {string} lockfile
 * @returns {Record<string, { version?: string, optional?: boolean }>}
 */
function packagesIn(lockfile) {
  const file = path.join(root, lockfile);
  return existsSync(file) ? JSON.parse(readFileSync(file, "utf8")).packages : {};
}

function needsInstall() {
  // A link leads to packages that someone else manages, and `npm ci` would empty their folder.
  if (lstatSync(path.join(root, "node_modules"), { throwIfNoEntry: false })?.isSymbolicLink()) return false;
  // npm writes this record last, so an interrupted install has none.
  const installed = packagesIn("node_modules/.package-lock.json");
  return Object.entries(packagesIn("package-lock.json")).some(([folder, { version, optional }]) =>
    installed[folder] ? installed[folder].version !== version : folder !== "" && !optional,
  );
}

// Node-RED brings an npm of its own, which `npm run` puts first on PATH and `npm ci` deletes as it runs.
process.env.PATH = process.env.PATH?.split(path.delimiter)
  .filter((folder) => !folder.endsWith("node_modules/.bin"))
  .join(path.delimiter);

if (needsInstall()) {
  console.log("Installing npm packages…");
  // Install scripts are what compiles and downloads, and nothing that we use needs its own.
  const flags = ["--ignore-scripts", "--include=dev", "--include=optional", "--prefer-offline"];
  const quiet = ["--no-audit", "--no-fund", "--loglevel=error"];
  if (spawnSync("npm", ["ci", ...flags, ...quiet], { cwd: root, stdio: "inherit" }).status !== 0) {
    console.error("The npm packages could not be installed. Mend what npm reports above, and try again.");
    process.exit(1);
  }
}

const require = createRequire(import.meta.url);
require("tsx/cjs");
require("./main.ts");
