import { chmodSync } from "node:fs";
import { createRequire } from "node:module";
import path from "node:path";
import { installSidePackages } from "../../scripts/side-packages";
import { ROOT } from "../../scripts/tools";

const BENCH = path.join(ROOT, "bench");

export function installPeers(): void {
  installSidePackages(BENCH);
}

export function peerFolder(name: string): string {
  return path.join(BENCH, "node_modules", name);
}

export function staticFfmpeg(): string {
  const { path: program } = createRequire(__filename)("@ffmpeg-installer/ffmpeg") as { path: string };
  chmodSync(program, 0o755); // All that its install script would have done.
  return program;
}
