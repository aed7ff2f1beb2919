import { execFileSync } from "node:child_process";
import { chmod, cp, readdir, rm } from "node:fs/promises";
import path from "node:path";
import { build } from "esbuild";
import { buildEditor } from "./build-editor";
import { buildWeb } from "./build-web";

const root = path.resolve(__dirname, "..");
const dist = path.join(root, "dist");
const BROWSER_CODE = /(^|[\\/])editor(\.ts$|[\\/])|^web[\\/]/;

async function nodeSourcesIn(folder: string): Promise<string[]> {
  const names = await readdir(path.join(root, folder), { recursive: true }).catch(() => []);
  return names
    .filter((name) => name.endsWith(".ts") && !name.endsWith(".d.ts") && !BROWSER_CODE.test(name))
    .map((name) => path.join(root, folder, name));
}

/** Only the files that `/docs` needs, which are a tenth of the package. */
async function copySwaggerUi(): Promise<void> {
  const from = path.dirname(require.resolve("swagger-ui-dist/package.json"));
  const names = [
    "swagger-ui-bundle.js",
    "swagger-ui-bundle.js.LICENSE.txt",
    "swagger-ui.css",
    "LICENSE",
    "NOTICE",
  ];
  for (const name of names) await cp(path.join(from, name), path.join(dist, "swagger-ui", name));
}

async function main(): Promise<void> {
  await rm(dist, { recursive: true, force: true });
  const sources = await Promise.all(["core", "camera-server", "nodes", "homebridge"].map(nodeSourcesIn));
  // esbuild rather than tsc: it builds in a second, and within a Pi Zero's memory.
  await build({
    entryPoints: sources.flat(),
    outbase: root,
    outdir: dist,
    platform: "node",
    format: "cjs",
    target: "node20",
    supported: { "dynamic-import": false },
    logLevel: "warning",
  });
  await buildEditor(root, dist);
  await buildWeb(root, dist);
  await copySwaggerUi();
  await chmod(path.join(dist, "camera-server/cli/main.js"), 0o755);

  if (process.argv.includes("--declarations")) {
    const tsc = require.resolve("typescript/bin/tsc");
    execFileSync(process.execPath, [tsc, "-p", "tsconfig.declarations.json"], {
      cwd: root,
      stdio: "inherit",
    });
  }
}

main().catch((error: unknown) => {
  console.error(error);
  process.exitCode = 1;
});
