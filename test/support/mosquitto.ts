import { execFileSync } from "node:child_process";
import { writeFileSync } from "node:fs";
import { userInfo } from "node:os";
import path from "node:path";
import { connectAsync } from "mqtt";
import { freePort, startProgram, temporaryFolder } from "./process";
import { until } from "./wait";

// Debian puts the broker where only root's PATH looks.
const env = { PATH: [process.env.PATH, "/usr/sbin", "/usr/local/sbin"].join(path.delimiter) };

/**
 * Runs a real Mosquitto on loopback. With a `password` it admits only that login. It keeps nothing, so retained
 * messages are gone after `startAgain` or `restart`.
 */
export async function startMosquitto(options = {}) {
  const { port = await freePort(), username = "swivelcam", password, tls } = options;
  const folder = temporaryFolder();
  const [configFile, passwordFile] = ["mosquitto.conf", "passwords"].map((name) => path.join(folder, name));
  if (password) execFileSync("mosquitto_passwd", ["-c", "-b", passwordFile, username, password]);
  const config = [
    `listener ${port} 127.0.0.1`,
    ...(tls ? [`certfile ${tls.cert}`, `keyfile ${tls.key}`] : []),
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
    url: `${tls ? "mqtts" : "mqtt"}://127.0.0.1:${port}`,
    login: password ? { username, password } : {},
    /** Starts the same broker anew, on the same port. */
    startAgain,
    /** Stops it, and resolves with its successor. */
    restart: (signal) => program.stop(signal).then(startAgain),
  });
}

const clients = [];
afterAll(() => Promise.all(clients.map((client) => client.endAsync(true))));

/** A client that hears everything on a broker, and speaks to the camera under `base`. */
export async function joinBroker(broker, base, options = {}) {
  const client = await connectAsync(broker.url, { ...broker.login, reconnectPeriod: 0, ...options });
  clients.push(client.on("error", () => undefined));
  client.stream.setMaxListeners(0); // Each message of a burst waits for the socket.
  const heard = [];
  client.on("message", (topic, payload, { retain }) => heard.push({ topic, payload, retain }));
  await client.subscribeAsync("#");
  const topicOf = (name) => (name.startsWith("homeassistant/") ? name : `${base}/${name}`);
  const all = (name) => heard.filter(({ topic }) => topic === topicOf(name)).map(({ payload }) => payload);
  const json = (name) => all(name).map((payload) => JSON.parse(payload));

  return {
    heard,
    all,
    json,
    forget: () => heard.splice(0),
    send: (name, payload, flags) =>
      client.publishAsync(
        topicOf(name),
        typeof payload === "object" ? JSON.stringify(payload) : String(payload),
        flags,
      ),
    /** Waits until the last message on a topic is this text. */
    reads: (name, text) => until(() => all(name).at(-1)?.toString() === text, `${name} to read ${text}`),
    /** Waits for a JSON message that satisfies `test`. */
    says: (name, test = () => true) => until(() => json(name).findLast(test), `${test} on ${name}`),
  };
}
