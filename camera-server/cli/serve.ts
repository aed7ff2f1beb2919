import { once } from "node:events";
import { existsSync } from "node:fs";
import { homedir } from "node:os";
import path from "node:path";
import type { Log } from "../../core/log";
import { MQTT_FLAGS, readMqttFlags } from "./mqtt-flags";
import { PendingNetworkChange } from "../network/pending-network-change";
import { SERIAL_FLAGS, readSerialFlags } from "./serial-flags";
import type { ServerOptions } from "../app/server";
import { SERVICE_DATA_DIR } from "../service/unit";
import { lockDataDir } from "../storage/data-lock";
import { UsageError, defineCommand } from "./command";
import { ACCESS_FLAGS, readAccessFlags } from "./access-flags";

export const DEFAULT_PWM_ROOT = "/sys/class/pwm";

export function consoleLog(verbose: boolean): Log {
  return {
    debug: (message) => {
      if (verbose) console.log(message);
    },
    info: (message) => console.log(message),
    warn: (message) => console.error(`Warning: ${message}`),
    error: (message) => console.error(`Error: ${message}`),
  };
}

export function defaultDataDir(): string {
  return path.join(process.env.XDG_DATA_HOME || path.join(homedir(), ".local/share"), "swivelcam");
}

/** For maintenance commands: the installed service's data directory, if it exists. */
export function serviceOrDefaultDataDir(): string {
  return existsSync(SERVICE_DATA_DIR) ? SERVICE_DATA_DIR : defaultDataDir();
}

export function parsePort(text: string | undefined): number | undefined {
  if (text === undefined) return undefined;
  if (/^\d+$/.test(text.trim()) && Number(text) <= 65535) return Number(text);
  throw new UsageError("--port takes a whole number up to 65535; 0 picks any free port.");
}

async function serveUntilStopped(options: Omit<ServerOptions, "restart">, log: Log): Promise<void> {
  const stop = new AbortController();
  for (const signal of ["SIGINT", "SIGTERM", "SIGHUP"]) process.on(signal, () => stop.abort());
  const stopped = once(stop.signal, "abort");
  const { startServer } = await import("../app/server.js");
  let { port } = options;
  while (!stop.signal.aborted) {
    const restart = new AbortController();
    const restarted = once(restart.signal, "abort");
    const server = await startServer({ ...options, port, restart: () => restart.abort() }, log);
    // Keep the same port after a restart, so that clients can reconnect.
    if (port === 0) port = server.port;
    await Promise.race([stopped, restarted]);
    await server.close();
  }
}

export const serve = defineCommand({
  summary: "Run the camera server",
  // prettier-ignore
  flags: {
    source: { value: "SOURCE", help: "auto (the default), sim, rpicam[:N], v4l2:DEVICE, file:PATH, rtsp://... or http://...; repeatable", repeatable: true, fromEnvironment: true },
    host: { value: "ADDRESS", help: "Listen here only; all interfaces unless given", fromEnvironment: true },
    port: { value: "PORT", help: "8080, or the next free port, unless given", fromEnvironment: true },
    "data-dir": { value: "DIR", help: "Where settings are kept; ~/.local/share/swivelcam unless given", fromEnvironment: true },
    "pwm-root": { value: "DIR", help: "The kernel's PWM folder; /sys/class/pwm unless given", fromEnvironment: true },
    "reboot-host": { help: "Let the reboot command reboot this machine, not only the service", fromEnvironment: true },
    "manage-network": { help: "Let /control change Wi-Fi, the address and the hotspot", fromEnvironment: true },
    ...SERIAL_FLAGS,
    password: { value: "TEXT", help: "The password of admin; else the first start makes one", fromEnvironment: true },
    "no-auth": { help: "Ask for no password", fromEnvironment: true },
    ...ACCESS_FLAGS,
    ...MQTT_FLAGS,
    ffmpeg: { value: "PATH", help: "The ffmpeg to run", fromEnvironment: true },
    verbose: { help: "Log more", fromEnvironment: true },
  },
  example: "swivelcam serve --source sim",
  async run(flags) {
    if (flags.password === "") throw new UsageError("--password is empty. For no password, use --no-auth.");
    if (flags.password && flags["no-auth"]) throw new UsageError("Give a password or --no-auth, not both.");
    const options = {
      sources: flags.source ?? ["auto"],
      pwmRoot: flags["pwm-root"] ?? DEFAULT_PWM_ROOT,
      rebootHost: flags["reboot-host"] ?? false,
      serial: readSerialFlags(flags),
      host: flags.host,
      port: parsePort(flags.port),
      dataDir: path.resolve(flags["data-dir"] ?? defaultDataDir()),
      password: flags.password,
      noAuth: flags["no-auth"] ?? false,
      ...readAccessFlags(flags),
      mqtt: readMqttFlags(flags),
      ffmpeg: flags.ffmpeg,
    };
    const log = consoleLog(flags.verbose ?? false);
    const lock = await lockDataDir(options.dataDir, log);
    const pendingChange = flags["manage-network"] ? new PendingNetworkChange(log) : undefined;
    await serveUntilStopped({ ...options, pendingChange }, log)
      .finally(() => pendingChange?.close())
      .finally(() => lock.release());
  },
});
