import path from "node:path";
import { freePortFrom, LOOPBACK } from "./ports";
import type { Rows } from "./summary";
import type { Supervisor } from "./supervisor";

export interface EmbeddedBroker {
  port: number;
  url: string;
  rows: Rows;
}

export async function startBroker(supervisor: Supervisor): Promise<EmbeddedBroker> {
  const port = await freePortFrom(1883, LOOPBACK);
  await supervisor.start({
    name: "MQTT",
    args: [path.join(__dirname, "broker-program.mjs"), String(port)],
    ready: [/is listening/],
    noteworthy: /error/i,
    graceMs: 1000,
  });
  const url = `mqtt://${LOOPBACK}:${port}`;
  return { port, url, rows: [["MQTT broker", url]] };
}
