import { randomBytes } from "node:crypto";
import { networkInterfaces } from "node:os";
import path from "node:path";
import { z } from "zod";
import { ROOT } from "../tools";
import { DATA, readJson, writeJson } from "./files";
import type { Options } from "./options";
import { LOOPBACK } from "./ports";
import type { Rows } from "./summary";
import type { Supervisor } from "./supervisor";

const LISTENING = /Listening on https?:\/\/\S+:(\d+)/;
const DESCRIPTION = /Camera: (.+)/;

/** How the other services reach the camera. */
export interface CameraLogin {
  url: string;
  username: string;
  password: string;
}

function storedPassword(): string {
  const file = path.join(DATA, "login.json");
  const stored = readJson(file, z.object({ password: z.string().min(1) }));
  if (stored) return stored.password;
  const password = randomBytes(10).toString("hex");
  writeJson(file, { password });
  return password;
}

function lanAddresses(): string[] {
  return Object.values(networkInterfaces())
    .flatMap((addresses) => addresses ?? [])
    .filter(({ internal, family }) => !internal && family === "IPv4")
    .map(({ address }) => address);
}

export async function startCamera(
  supervisor: Supervisor,
  { lan, noAuth, password = storedPassword(), serveArgs }: Options,
  brokerUrl: string,
): Promise<{ login: CameraLogin; rows: Rows }> {
  const output = await supervisor.start({
    name: "Camera",
    args: [
      ...[path.join(ROOT, "dist/camera-server/cli/main.js"), "serve"],
      ...["--host", lan ? "0.0.0.0" : LOOPBACK, "--data-dir", path.join(DATA, "camera")],
      ...serveArgs,
    ],
    // Any user of the machine can read a command line, but not an environment.
    env: {
      ...(!noAuth && { SWIVELCAM_PASSWORD: password }),
      // The user's own flags and variables go before these.
      SWIVELCAM_MQTT: process.env.SWIVELCAM_MQTT ?? brokerUrl,
      SWIVELCAM_ID: process.env.SWIVELCAM_ID ?? "demo",
    },
    // npm runs scripts in the package's folder, but the user's paths start from where they stand.
    cwd: process.env.INIT_CWD,
    ready: [LISTENING, DESCRIPTION],
    noteworthy: /warn|error/i,
    graceMs: 10_000,
  });
  const urlAt = (host: string): string => `http://${host}:${LISTENING.exec(output)?.[1] ?? ""}`;
  const login = { url: urlAt(LOOPBACK), username: "admin", password };
  const rows: Rows = [["Camera", login.url]];
  if (lan) for (const address of lanAddresses()) rows.push(["  On the network", urlAt(address)]);
  rows.push(["  Showing", DESCRIPTION.exec(output)?.[1] ?? ""]);
  if (!noAuth) rows.push(["  User", login.username], ["  Password", password]);
  return { login, rows };
}
