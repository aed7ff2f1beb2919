import "../exit-with-parent.cjs";
import { ensurePrograms } from "../system-programs";
import { build } from "../tools";
import { startBroker } from "./broker";
import { startCamera } from "./camera";
import { startHomebridge } from "./homebridge";
import { lockData } from "./lock";
import { startNodeRed } from "./node-red";
import { parseOptions, USAGE } from "./options";
import type { Options } from "./options";
import { summary } from "./summary";
import { Supervisor } from "./supervisor";

async function runServices(supervisor: Supervisor, options: Options): Promise<never> {
  const broker = await startBroker(supervisor);
  const camera = await startCamera(supervisor, options, broker.url);
  const hosts = await Promise.all([
    startNodeRed(supervisor, camera.login, broker.port),
    startHomebridge(supervisor, camera.login, options.lan),
  ]);
  console.log(summary([camera.rows, ...hosts, broker.rows], options.lan));
  return supervisor.failed;
}

/** The handlers stay, because one Ctrl-C arrives twice: from the terminal, and again from npm. */
function askedToStop(): Promise<unknown> {
  return new Promise((resolve) => {
    for (const signal of ["SIGINT", "SIGTERM", "SIGHUP"]) process.on(signal, resolve);
  });
}

/** `npm start` */
export async function start(args: string[]): Promise<number> {
  const options = parseOptions(args);
  if (options.help) {
    console.log(USAGE);
    return 0;
  }
  ensurePrograms("start");
  lockData();
  build();
  // The services inherit this, so that the keys and pairings that they write are private too.
  process.umask(0o077);

  console.log("Starting the camera, Node-RED, Homebridge and an MQTT broker…");
  const supervisor = new Supervisor();
  try {
    await Promise.race([askedToStop(), supervisor.failed, runServices(supervisor, options)]);
    console.log("\nStopping…");
    return 0;
  } finally {
    await supervisor.stop();
  }
}
