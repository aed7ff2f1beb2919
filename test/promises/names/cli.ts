import { once } from "node:events";
import { createServer } from "node:http";
import path from "node:path";
import { freePort, temporaryFolder } from "../../support/process";
import { runCli, startCamera } from "../releases";
import { keyPaths } from "./http";

const matches = (text, pattern) => [...text.matchAll(pattern)].map(([, first]) => first);

/** The commands, flags and environment variables that `--help` shows. */
export async function commandNames() {
  const commands = matches((await runCli(["--help"])).stdout, /^ +([a-z][a-z-]+) {2}/gm);
  const names = [];
  for (const command of commands) {
    const { stdout } = await runCli([command, "--help"]);
    const flags = matches(stdout, /^ +((?:-\w, )?--[a-z-]+)/gm).flatMap((flag) => flag.split(", "));
    const variables = matches(stdout, /\b(SWIVELCAM_\w+)/g);
    names.push(command, ...[...flags, ...variables].map((name) => `${command} ${name}`));
  }
  return names;
}

/** The exit code of each kind of outcome, and the keys that `--json` prints for it. */
export async function exitCodes() {
  const server = await startCamera();
  const silent = createServer(() => undefined).listen(0, "127.0.0.1");
  await once(silent, "listening");
  const busy = createServer((_request, response) => {
    response.writeHead(503, { "content-type": "application/json" });
    response.end(JSON.stringify({ error: "unavailable", message: "The sensor has failed." }));
  }).listen(0, "127.0.0.1");
  await once(busy, "listening");
  const urlOf = (mock) => `http://127.0.0.1:${mock.address().port}`;
  const folder = temporaryFolder();
  const outcomes = {
    "set done": ["set", server.url, "lamp=50"],
    "status done": ["status", server.url],
    "snapshot done": ["snapshot", server.url, "-o", path.join(folder, "a.jpg")],
    "file not written": ["snapshot", server.url, "-o", folder],
    "bad usage": ["status"],
    unreachable: ["status", `http://127.0.0.1:${await freePort()}`],
    "wrong password": ["status", server.url, "--password", "not this one"],
    "bad value": ["set", server.url, "lamp=101"],
    unsupported: ["set", server.url, "awb=off"],
    "no answer": ["status", urlOf(silent), "--timeout", "0.2"],
    "camera fault": ["status", urlOf(busy)],
  };
  const env = { SWIVELCAM_PASSWORD: server.login.password };
  const names = [];
  try {
    for (const [outcome, args] of Object.entries(outcomes)) {
      const { code, stdout, stderr } = await runCli([...args, "--json"], { env });
      const json = JSON.parse(code === 0 ? stdout : stderr);
      names.push(`${outcome}: exits ${code}`, ...keyPaths(json, `${outcome}: prints `));
      if (json.error) names.push(`${outcome}: error is ${json.error}`);
    }
  } finally {
    for (const mock of [silent, busy]) mock.close().closeAllConnections();
  }
  return names;
}
