import { execFileSync } from "node:child_process";
import { writeFileSync } from "node:fs";
import { userInfo } from "node:os";
import path from "node:path";
import { freePort, startProgram, temporaryFolder } from "./process";

// Debian puts the broker where only root's PATH looks.
const env = { PATH: [process.env.PATH, "/usr/sbin", "/usr/local/sbin"].join(path.delimiter) };

/**
 * Runs a real Mosquitto on loopback. With a `password` it admits only that login. It keeps nothing, so retained
 * messages are gone after `startAgain` or `restart`.
 */
export async function startMosquitto(options = {}) {
  const { port = await freePort(), username = "swivelcam", password } = options;
  const folder = temporaryFolder();
  const [configFile, passwordFile] = ["mosquitto.conf", "passwords"].map((name) => path.join(folder, name));
  if (password) execFileSync("mosquitto_passwd", ["-c", "-b", passwordFile, username, password]);
  const config = [
    `listener ${port} 127.0.0.1`,
    // Started by root, it would become a user who cannot read the folder.
    `user ${userInfo().username}`,
    password ? `password_file ${passwordFile}` : "allow_anonymous true",
    "log_dest stderr",
    ...["error", "warning", "notice", "information", "subscribe"].map((type) => `log_type ${type}`),
  ];
  writeFileSync(configFile, `${config.join("\n")}\n`);
  const program = startProgram("mosquitto", ["-c", configFile], { env });
  await program.printed(/mosquitto version \S+ running/);
  const startAgain = () => startMosquitto({ ...options, port });

  return Object.assign(program, {
    port,
    url: `mqtt://127.0.0.1:${port}`,
    login: password ? { username, password } : {},
    /** Starts the same broker anew, on the same port. */
    startAgain,
    /** Stops it, and resolves with its successor. */
    restart: (signal) => program.stop(signal).then(startAgain),
  });
}
