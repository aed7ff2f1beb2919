import { parentPort, workerData } from "node:worker_threads";
import { Painter } from "./painter";
import type { Lens, Moment } from "./view";

const painter = new Painter(workerData as Lens);

parentPort?.on("message", (moment: Moment) => {
  const { buffer } = painter.paint(moment);
  parentPort?.postMessage(new Uint8Array(buffer), [buffer]);
});
