import { setTimeout as sleep } from "node:timers/promises";
import { messageOf } from "../../core/errors";
import { formatName, makeFootage } from "../shared/mjpeg-source";
import type { RecordingStream, Format } from "../shared/mjpeg-source";
import { staticFfmpeg } from "../shared/peers";
import { describeLoad } from "../shared/report";
import type { Row } from "../shared/report";
import { Contender, OURS, PEER } from "./contender";
import {
  Audience,
  keyframeRequests,
  repeatedSnapshots,
  tapAfterSnapshot,
  timeToRest,
  view,
} from "./measures";

const SMALL: Format = { width: 640, height: 480, fps: 12 };
const LARGE: Format = { width: 1280, height: 720, fps: 25 };
const ROUNDS = 5;
/** For a Homebridge that has just started to finish its chores. */
const CALM_MS = 300;

type Side = "ours" | "peer";
type Sides<Value> = Record<Side, Value>;
type Result = Omit<Row, "setting">;

const noSamples = (): Sides<number[]> => ({ ours: [], peer: [] });

/** A row that misses its target, so that the run fails but keeps its other figures. */
function failure(error: unknown): Result[] {
  console.error(messageOf(error));
  return [{ measure: "Failed measurements", unit: "", ours: [1], atMost: 0 }];
}

/** Each round is on new Homebridge processes, so a cold view is the first since the start. */
async function delays(sides: Sides<Contender>): Promise<Result[]> {
  const [cold, warm, snapshots] = [noSamples(), noSamples(), noSamples()];
  const live: number[] = [];
  for (let round = 0; round < ROUNDS; round++) {
    await Promise.all([sides.ours.restart(), sides.peer.restart()]);
    await sleep(CALM_MS);
    const order: Side[] = round % 2 ? ["peer", "ours"] : ["ours", "peer"];
    for (const side of order) {
      cold[side].push((await view(sides[side])).keyframe);
      await sides[side].idle();
    }
    // The peer goes first, or it would share the machine with the encoder that our snapshot leaves running.
    for (const side of ["peer", "ours"] as const) {
      const tap = await tapAfterSnapshot(sides[side]);
      warm[side].push(tap.keyframe);
      if (side === "ours") live.push(tap.live);
      else await sides.peer.idle();
      snapshots[side].push(...(await repeatedSnapshots(sides[side])));
    }
  }
  return [
    { measure: "First keyframe, after a snapshot", unit: "ms", ...warm, atMost: 0.25 },
    { measure: "First keyframe, cold", unit: "ms", ...cold, atMost: 1 },
    { measure: "Repeated snapshot", unit: "ms", ...snapshots, atMost: 0.33 },
    { measure: "Tap to live video", unit: "ms", ours: live, atMost: 1000 },
  ];
}

/** Both plugins stream during the same windows, so whatever else the machine does falls on both. */
async function cpu(sides: Sides<Contender>): Promise<Result[]> {
  const audiences = [new Audience(sides.ours), new Audience(sides.peer)] as const;
  const withViewers = async (count: number): Promise<Sides<number[]>> => {
    const [ours, peer] = await Promise.all([audiences[0].cpuWith(count), audiences[1].cpuWith(count)]);
    return { ours, peer };
  };
  let one: Sides<number[]>, three: Sides<number[]>;
  try {
    [one, three] = [await withViewers(1), await withViewers(3)];
  } finally {
    for (const audience of audiences) await audience.leave();
  }
  for (const audience of audiences) audience.verify();
  return [
    { measure: "CPU, one viewer", unit: "%", ...one, atMost: 1.1 },
    { measure: "CPU, three viewers", unit: "%", ...three, atMost: 0.5 },
  ];
}

async function compare(footage: RecordingStream, ffmpeg: string): Promise<Result[]> {
  const [ours, peer] = await Promise.all([
    Contender.start(OURS, footage, ffmpeg),
    Contender.start(PEER, footage, ffmpeg),
  ]);
  try {
    const load = await cpu({ ours, peer }).catch(failure);
    const requests = await keyframeRequests(ours);
    const waits = await delays({ ours, peer });
    return [...load, ...waits, { measure: "Keyframe on request", unit: "ms", ours: requests, atMost: 1000 }];
  } finally {
    await Promise.all([ours.close(), peer.close()]);
  }
}

async function rest(): Promise<Result[]> {
  const ours = await Contender.start(OURS, await makeFootage(SMALL), "ffmpeg");
  const seconds = await timeToRest(ours).finally(() => ours.close());
  // The minute, and the half second for which the client keeps a stream that nobody reads.
  return [{ measure: "Last snapshot to rest", unit: "s", ours: [seconds], atMost: 61 }];
}

/** Our plugin beside homebridge-camera-ffmpeg. Only the settings whose names hold all of `words` are run. */
export async function appleHome(words: string[]): Promise<Row[]> {
  const settings = new Map<string, () => Promise<Result[]>>();
  for (const [name, ffmpeg] of Object.entries({ system: "ffmpeg", static: staticFfmpeg() })) {
    for (const format of [SMALL, LARGE])
      settings.set(`${formatName(format)}, ${name}`, async () => compare(await makeFootage(format), ffmpeg));
  }
  settings.set("idle", rest);

  const rows: Row[] = [];
  for (const [setting, measure] of settings) {
    if (!words.every((word) => setting.includes(word))) continue;
    console.log(`Measuring ${setting}, at a load of ${describeLoad()}…`);
    const results = await measure().catch(failure);
    rows.push(...results.map((result) => ({ ...result, setting })));
  }
  if (rows.length === 0) throw new Error(`No such setting. There are: ${[...settings.keys()].join("; ")}.`);
  return rows;
}
