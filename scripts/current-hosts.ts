import { existsSync, mkdtempSync, readdirSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import path from "node:path";
import { installSidePackages, npmInto } from "./side-packages";
import { ROOT, runTool } from "./tools";

const HOSTS = path.join(ROOT, "test/hosts");

/**
 * Installs the packed tarball as a user would, and calls `run` with the environment in which the tests use it,
 * on the Node, Node-RED and Homebridge of test/hosts.
 */
export function onCurrentHosts(run: (node: string) => number): number {
  installSidePackages(HOSTS);
  const node = path.join(HOSTS, `node_modules/node-${process.platform}-${process.arch}/bin/node`);
  if (!existsSync(node)) throw new Error("These tests need Linux on x64 or arm64.");
  // Outside the clone, whose packages would hide a dependency that we fail to declare.
  const folder = mkdtempSync(path.join(tmpdir(), "swivelcam-packed-"));
  try {
    if (runTool("npm", ["pack", "--loglevel=error", "--pack-destination", folder]) !== 0)
      throw new Error("The package could not be packed.");
    npmInto(folder, "install", ...readdirSync(folder).map((tarball) => path.join(folder, tarball)));
    Object.assign(process.env, {
      PATH: [path.dirname(node), process.env.PATH].join(path.delimiter),
      TEST_HOSTS: HOSTS,
      TEST_PACKAGE: path.join(folder, "node_modules/homebridge-swivelcam"),
    });
    return run(node);
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}
