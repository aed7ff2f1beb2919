import { parentPort, workerData } from "node:worker_threads";
import { Painter } from "./painter";
import type { Viewport, SceneState } from "./view";

const painter = new Painter(workerData as Viewport);

parentPort?.on("message", (scene: SceneState) => {
  const { buffer } = painter.paint(scene);
  parentPort?.postMessage(new Uint8Array(buffer), [buffer]);
});
