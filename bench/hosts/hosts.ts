import { atRate, whileDetecting } from "../shared/frame-rates";
import type { MjpegSource } from "../shared/mjpeg-source";
import { probe, startNodeRed } from "../shared/server-support";
import { startHomebridge, until } from "../shared/support";

export interface Host {
  pid: number;
  /** Does `work`, and fails unless every camera was served meanwhile. */
  during<Result>(work: () => Promise<Result>): Promise<Result>;
  stop(): Promise<unknown>;
}

export type StartHost = (cameras: MjpegSource[]) => Promise<Host>;

/** The body of a function node. It counts frames by camera, and answers any other message with the counts. */
const COUNTER = `
  const counts = context.get("counts") ?? {};
  context.set("counts", counts);
  if (!Buffer.isBuffer(msg.payload)) return { ...msg, payload: Object.values(counts) };
  counts[msg.topic] = (counts[msg.topic] ?? 0) + 1;`;

/** Every frame of every camera goes through a stream node into the flow. */
export const nodeRedWith: StartHost = async (cameras) => {
  const nodeRed = await startNodeRed();
  await nodeRed.deploy([
    ...cameras.flatMap(({ url }, index) => [
      { id: `camera${index}`, type: "swivelcam-camera", url },
      { id: `stream${index}`, type: "swivelcam-stream", camera: `camera${index}`, wires: [["counter"]] },
    ]),
    { id: "counter", type: "function", func: COUNTER, outputs: 1, wires: [["out"]] },
    probe("out"),
  ]);
  for (const index of cameras.keys())
    await nodeRed.send(`stream${index}`, { payload: "start", topic: `camera${index}` });
  const count = async (): Promise<number[]> => (await nodeRed.ask("counter")).payload as number[];
  const fps = Math.max(...cameras.map(({ footage }) => footage.fps));
  return {
    pid: nodeRed.pid,
    during: (work) => atRate({ cameras: cameras.length, fps, count }, work),
    stop: () => nodeRed.stop(),
  };
};

/** Every camera is watched for motion, as it is all day once a home hub listens. */
export const homebridgeWith: StartHost = async (cameras) => {
  const entries = cameras.map(({ url }, index) => ({ name: `Camera ${index}`, url }));
  const homebridge = await startHomebridge({ platform: { cameras: entries } });
  const hub = await homebridge.controller();
  await hub.follow((await hub.accessories()).flatMap((accessory) => accessory.ids("motion")));
  await until(() => homebridge.ffmpegs().length >= cameras.length, "detection on every camera");
  return {
    pid: homebridge.pid,
    during: (work) => whileDetecting(homebridge.pid, cameras.length, work),
    stop: () => hub.close().then(() => homebridge.stop()),
  };
};
