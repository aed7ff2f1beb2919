import { setTimeout as sleep } from "node:timers/promises";
import { ownCpuPercent } from "../shared/cpu";
import { growthRows } from "../shared/growth";
import { residentMb } from "../shared/memory";
import type { Row } from "../shared/report";
import type { Program } from "../shared/server-support";
import { interleaved, percentile } from "../shared/statistics";
import { Crowd } from "./crowd";
import { bareDelays, clientDelays, lampDelays } from "./delays";
import type { Channel } from "./programs/viewers";
import { channelOf, connectClient, makeFilm, startBareLoop, startPi } from "./stage";
import type { Pi } from "./stage";

const VIEWERS = 50;
/** For the compiler to have seen the hot paths, as it has in a server that has run for a while. */
const WARM_UP_MS = 4000;
/** One turn of the film. */
const WINDOW_MS = 2000;

type Route = Channel["route"];

interface Stage {
  pi: Pi;
  bare: Program & { channel: Channel };
  /** Does `work` while `count` viewers watch. */
  watched: <Result>(route: Route, count: number, work: () => Promise<Result>) => Promise<Result>;
}

/** One of the server's viewers stays throughout, so that no sample holds a start of the camera. */
async function onStage(measure: (stage: Stage) => Promise<Row[]>): Promise<Row[]> {
  const film = await makeFilm();
  const [pi, bare] = [await startPi(film), await startBareLoop(film)];
  const [regular, crowd] = [new Crowd(film), new Crowd(film)];
  const watched: Stage["watched"] = (route, count, work) =>
    route === "bare"
      ? crowd.during(bare.channel, count, work)
      : crowd.during(channelOf(pi, route), count - 1, work);
  const rows = await regular.during(channelOf(pi, "/ws"), 1, async () => {
    for (const route of ["bare", "/stream", "/ws"] as const)
      await watched(route, VIEWERS, () => sleep(WARM_UP_MS));
    return measure({ pi, bare, watched });
  });
  regular.close();
  crowd.close();
  await Promise.all([pi.stop(), bare.stop()]);
  return rows;
}

async function cpu({ pi, bare, watched }: Stage): Promise<Row[]> {
  const { ws, peer, stream } = await interleaved(7, {
    ws: () => watched("/ws", VIEWERS, () => ownCpuPercent(pi.pid, WINDOW_MS)),
    peer: () => watched("bare", VIEWERS, () => ownCpuPercent(bare.pid, WINDOW_MS)),
    stream: () => watched("/stream", VIEWERS, () => ownCpuPercent(pi.pid, WINDOW_MS)),
  });
  const row = { measure: `CPU, ${VIEWERS} viewers`, unit: "%", peer, atMost: 1.5 };
  return [
    { ...row, setting: "/ws", ours: ws },
    { ...row, setting: "/stream", ours: stream },
  ];
}

/** The timed reader joins last, so each frame goes to all the others first. */
async function delays({ pi, bare, watched }: Stage): Promise<Row[]> {
  const client = await connectClient(pi);
  const { ours, peer, lamp } = await interleaved(5, {
    ours: () => watched("/ws", VIEWERS - 1, () => clientDelays(client, 120)),
    peer: () => watched("bare", VIEWERS - 1, () => bareDelays(bare.channel.port, 120)),
    lamp: () => watched("/ws", VIEWERS, () => lampDelays(client, pi, 200)),
  });
  await client.close();
  const row = { setting: "/ws", unit: "ms" };
  const at = (rank: number, rounds: number[][]): number => percentile(rounds.flat(), rank);
  return [
    { ...row, measure: "Frame delay, median", ours: [at(50, ours)], peer: [at(50, peer)] },
    { ...row, measure: "Frame delay, p99", ours: [at(99, ours)], peer: [at(99, peer)] },
    { ...row, measure: "Frame delay, p99, over the peer's", ours: [at(99, ours) - at(99, peer)], atMost: 5 },
    { ...row, measure: "Lamp delay, median", ours: [at(50, lamp)] },
    { ...row, measure: "Lamp delay, p99", ours: [at(99, lamp)], atMost: 10 },
  ];
}

/** The peer of each count is a tenth of it. */
async function growth({ pi, watched }: Stage): Promise<Row[]> {
  const sample = (count: number) => () =>
    watched("/ws", count, async () => ({
      cpu: await ownCpuPercent(pi.pid, WINDOW_MS),
      memory: residentMb(pi.pid),
    }));
  const costs = await interleaved(3, { 5: sample(5), 50: sample(50), 500: sample(500) });
  return (
    [
      [50, 5],
      [500, 50],
    ] as const
  ).flatMap(([many, few]) =>
    growthRows(`${many} viewers against ${few}`, costs[many], costs[few], many / few),
  );
}

/** The server with many viewers, beside a bare `node:net` loop. */
export function viewers(words: string[]): Promise<Row[]> {
  const parts = Object.entries({ cpu, delays, growth }).filter(([name]) =>
    words.every((word) => word === name),
  );
  if (parts.length === 0) throw new Error("Name one part, or none for all: cpu, delays, growth.");
  return onStage(async (stage) => {
    const rows: Row[] = [];
    for (const [name, measure] of parts) {
      console.log(`Measuring: ${name}…`);
      rows.push(...(await measure(stage)));
    }
    return rows;
  });
}
