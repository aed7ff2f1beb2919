import { writeFileSync } from "node:fs";
import path from "node:path";
import { PACKAGE, runProgram, startProgram, temporaryFolder } from "./process";

export const CLI = path.join(PACKAGE, "dist/camera-server/cli/main.js");
export const PASSWORD = "correct horse";

export function basicAuth(password = PASSWORD, user = "admin") {
  return `Basic ${Buffer.from(`${user}:${password}`).toString("base64")}`;
}

export function swivelcam(args, options) {
  return runProgram(process.execPath, [CLI, ...args], options);
}

/** Makes 160x120 the size at the start, which halves the cost of the simulator's first picture. */
export function withSmallPictures(dataDir = temporaryFolder()) {
  writeFileSync(path.join(dataDir, "default_cam.json"), JSON.stringify({ framesize: 1 }));
  return dataDir;
}

/** Runs the built `swivelcam serve` on loopback. `password: null` passes no password flag, and `launcher` is a command to run it through. */
export async function startServer(options = {}) {
  const { sources = ["sim"], port = 0, dataDir = temporaryFolder(), password = PASSWORD } = options;
  const { args = [], env, cli = CLI, launcher = [] } = options;
  const [command, ...before] = [...launcher, process.execPath];
  const program = startProgram(
    command,
    [
      ...before,
      ...[cli, "serve", "--host", "127.0.0.1", "--port", String(port), "--data-dir", dataDir],
      ...sources.flatMap((source) => ["--source", source]),
      ...(password === null ? [] : ["--password", password]),
      ...args,
    ],
    { env },
  );
  const [, url] = await program.printed(/Listening on (https?:\/\/\S+)\s/);
  const login = password === null ? {} : { username: "admin", password };
  const headers = password === null ? {} : { authorization: basicAuth(password) };
  const request = (route, init = {}) =>
    fetch(url + route, { ...init, headers: { ...headers, ...init.headers } });

  return Object.assign(program, {
    url,
    port: Number(new URL(url).port),
    dataDir,
    login,
    headers,
    request,
    state: async () => (await request("/api/camera/status")).json(),
    patch: (change) =>
      request("/api/camera", {
        method: "PATCH",
        headers: { "content-type": "application/json" },
        body: JSON.stringify(change),
      }),
    capture: async (query = "") => Buffer.from(await (await request(`/capture${query}`)).arrayBuffer()),
    /** Starts the same server anew, on the same port and data. */
    startAgain: () => startServer({ ...options, dataDir, port: Number(new URL(url).port) }),
  });
}
