import { setTimeout as sleep } from "node:timers/promises";
import { cpuPercent } from "../shared/cpu";
import { growthRows } from "../shared/growth";
import type { Cost } from "../shared/growth";
import { treeMb } from "../shared/memory";
import { makeFootage, MjpegSource } from "../shared/mjpeg-source";
import type { RecordingStream, Format } from "../shared/mjpeg-source";
import type { Row } from "../shared/report";
import { serverPartsLoadedBy } from "../shared/server-support";
import { homebridgeWith, nodeRedWith } from "./hosts";
import type { StartHost } from "./hosts";

const CAMERA: Format = { width: 640, height: 480, fps: 12 };
const [FEW, MANY] = [2, 20];
const WARM_UP_MS = 8000;
const [WINDOWS, WINDOW_MS] = [5, 2000];

async function costs(pid: number): Promise<Cost[]> {
  const samples: Cost[] = [];
  while (samples.length < WINDOWS)
    samples.push({ cpu: await cpuPercent(pid, WINDOW_MS), memory: treeMb(pid) });
  return samples;
}

/** The host with few cameras and the one with many run during the same windows. */
async function growth(name: string, start: StartHost, footage: RecordingStream): Promise<Row[]> {
  const cameras = await Promise.all(Array.from({ length: MANY }, () => MjpegSource.start(footage)));
  const [few, many] = await Promise.all([start(cameras.slice(0, FEW)), start(cameras)]);
  await sleep(WARM_UP_MS);
  const [ofMany, ofFew] = await Promise.all([
    many.during(() => costs(many.pid)),
    few.during(() => costs(few.pid)),
  ]);
  await Promise.all([few.stop(), many.stop()]);
  for (const camera of cameras) camera.close();
  return growthRows(`${name}, ${MANY} cameras against ${FEW}`, ofMany, ofFew, MANY / FEW);
}

async function loading(setting: string, entry: string): Promise<Row> {
  const { length } = await serverPartsLoadedBy(entry);
  return { measure: "Server dependencies loaded", setting, unit: "", ours: [length], atMost: 0 };
}

/** What cameras cost Node-RED and Homebridge. They are MJPEG addresses, which leave all the work to the host. */
export async function hosts(): Promise<Row[]> {
  const footage = await makeFootage(CAMERA);
  return [
    ...(await growth("Node-RED", nodeRedWith, footage)),
    ...(await growth("Homebridge", homebridgeWith, footage)),
    await loading("Node-RED", "nodes/swivelcam.js"),
    await loading("Homebridge", "homebridge/index.js"),
  ];
}
