import { readdirSync, writeFileSync } from "node:fs";
import path from "node:path";
import { pair } from "./homekit";
import { HOSTS, PACKAGE, ROOT, descendantsOf, freePort, startProgram, temporaryFolder } from "./process";

const BRIDGE = { name: "Test Bridge", username: "0E:11:22:33:44:55", pin: "031-45-154" };

/** The entry under `cameras` for a server from `startServer`. */
export function cameraEntry(server, settings = {}) {
  return { name: "Porch", url: server.url, ...server.login, ...settings };
}

/** Runs a real Homebridge, confined to loopback, with the plugin in `pluginFolder`. TEST_FFMPEG chooses its ffmpeg. */
export async function startHomebridge(options = {}) {
  const { cameras = [], platform = {}, pluginFolder = PACKAGE, storage = temporaryFolder(), env } = options;
  const homebridgeJs = path.join(HOSTS, "node_modules/.bin/homebridge");
  const port = await freePort();
  const platforms = [{ platform: "Swivelcam", ffmpeg: process.env.TEST_FFMPEG, cameras, ...platform }];
  writeFileSync(
    path.join(storage, "config.json"),
    JSON.stringify({ bridge: { ...BRIDGE, port }, platforms }),
  );
  const program = startProgram(
    process.execPath,
    [
      ...["--require", path.join(ROOT, "scripts/loopback-only.cjs"), homebridgeJs],
      ...["--user-storage-path", storage, "--plugin-path", pluginFolder],
      ...["--strict-plugin-resolution", "--no-qrcode"],
    ],
    { env, cwd: storage },
  );
  await program.printed(new RegExp(`is running on port ${port}`));

  let { pairing } = options;
  const { stop } = program;
  return Object.assign(program, {
    port,
    storage,
    /** A HomeKit controller on a connection of its own. The first call pairs. */
    async controller() {
      const controller = await pair({ ...BRIDGE, port }, pairing);
      pairing = controller.pairing;
      return controller;
    },
    /** A controller for the unbridged camera of this name. */
    async controllerOf(name, known) {
      const [, own] = await program.printed(new RegExp(`${name} \\w+ is running on port (\\d+)`));
      const [file] = readdirSync(path.join(storage, "persist")).filter(
        (entry) => entry.startsWith("AccessoryInfo") && !entry.includes(BRIDGE.username.replaceAll(":", "")),
      );
      const username = file.split(".")[1].match(/../g).join(":");
      return pair({ username, pin: BRIDGE.pin, port: Number(own) }, known);
    },
    /** The ffmpeg processes that it runs now. */
    ffmpegs: () => descendantsOf(program.pid).filter(({ name }) => name.startsWith("ffmpeg")),
    /** Homebridge saves its state at once and then idles for five seconds, which this cuts short. */
    async stop(signal = "SIGTERM") {
      const stopped = stop(signal);
      const impatience = setTimeout(() => void stop("SIGKILL"), 1500);
      return stopped.finally(() => clearTimeout(impatience));
    },
    /** Sends SIGTERM, and leaves Homebridge all its time. */
    shutDown: () => stop(),
    /** Starts it anew with the same storage and pairing. */
    startAgain: (changes) => startHomebridge({ ...options, storage, pairing, ...changes }),
  });
}
