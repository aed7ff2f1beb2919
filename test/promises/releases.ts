import { cpSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import path from "node:path";
import { PACKAGE, runProgram, temporaryFolder } from "../support/process";
import { startServer } from "../support/server";

export const FIXTURES = path.join(__dirname, "fixtures");
export const RELEASES = readdirSync(FIXTURES).filter((name) => name.startsWith("release-"));

export const readJson = (...parts) => JSON.parse(readFileSync(path.join(...parts), "utf8"));
export const MANIFEST = readJson(PACKAGE, "package.json");
export const CLI = path.join(PACKAGE, MANIFEST.bin.swivelcam);

export const runCli = (args, options) => runProgram(process.execPath, [CLI, ...args], options);

/** A copy of one of a release's folders, which the test may change. */
export function copyFixture(release, folder) {
  const copy = temporaryFolder();
  cpSync(path.join(FIXTURES, release, folder), copy, { recursive: true });
  return copy;
}

/** Ports differ from run to run. The rest of the file stays as the release wrote it. */
export function replacePort(file, from, to) {
  const text = readFileSync(file, "utf8");
  expect(text).toContain(String(from));
  writeFileSync(file, text.replaceAll(String(from), String(to)));
}

/** Calls a JSON route, and throws unless it succeeds. */
export async function call(server, method, route, body) {
  const json = body && { headers: { "content-type": "application/json" }, body: JSON.stringify(body) };
  const response = await server.request(route, { method, ...json });
  const text = await response.text();
  if (!response.ok) throw new Error(`${method} ${route} gave ${response.status}: ${text}`);
  return text ? JSON.parse(text) : undefined;
}

/** A simulated camera with small pictures and the preset "Gate". */
export async function startCamera(options) {
  const server = await startServer({ cli: CLI, sources: ["sim:still"], ...options });
  await call(server, "PATCH", "/api/camera", { framesize: "QQVGA" });
  await call(server, "PUT", "/api/presets/Gate", { pan: 120, tilt: 80 });
  return server;
}

export const isJpeg = (bytes) => bytes.readUInt16BE(0) === 0xffd8 && bytes.includes(Buffer.of(0xff, 0xd9));
