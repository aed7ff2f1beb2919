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

interface Stage {
  pi: Pi;
  bare: Program & { channel: Channel };
  crowd: Crowd;
}

async function onStage(measure: (stage: Stage) => Promise<Row[]>): Promise<Row[]> {
  const film = await makeFilm();
  const [pi, bare, crowd] = [await startPi(film), await startBareLoop(film), new Crowd(film)];
  for (const channel of [bare.channel, channelOf(pi, "/stream"), channelOf(pi, "/ws")])
    await crowd.during(channel, VIEWERS, () => sleep(WARM_UP_MS));
  const rows = await measure({ pi, bare, crowd });
  crowd.close();
  await Promise.all([pi.stop(), bare.stop()]);
  return rows;
}

async function cpu({ pi, bare, crowd }: Stage): Promise<Row[]> {
  const sample =
    (channel: Channel, { pid }: Program) =>
    () =>
      crowd.during(channel, VIEWERS, () => ownCpuPercent(pid, 3000));
  const { ws, peer, stream } = await interleaved(5, {
    ws: sample(channelOf(pi, "/ws"), pi),
    peer: sample(bare.channel, bare),
    stream: sample(channelOf(pi, "/stream"), pi),
  });
  const row = { measure: `CPU, ${VIEWERS} viewers`, unit: "%", peer, atMost: 1.5 };
  return [
    { ...row, setting: "/ws", ours: ws },
    { ...row, setting: "/stream", ours: stream },
  ];
}

/** The timed reader joins last, so each frame goes to all the others first. */
async function delays({ pi, bare, crowd }: Stage): Promise<Row[]> {
  const client = await connectClient(pi);
  const ws = channelOf(pi, "/ws");
  const { ours, peer, lamp } = await interleaved(5, {
    ours: () => crowd.during(ws, VIEWERS - 1, () => clientDelays(client, 120)),
    peer: () => crowd.during(bare.channel, VIEWERS - 1, () => bareDelays(bare.channel.port, 120)),
    lamp: () => crowd.during(ws, VIEWERS, () => lampDelays(client, pi, 200)),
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
async function growth({ pi, crowd }: Stage): Promise<Row[]> {
  const sample = (count: number) => () =>
    crowd.during(channelOf(pi, "/ws"), count, async () => ({
      cpu: await ownCpuPercent(pi.pid, 2000),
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
