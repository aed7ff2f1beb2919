import { setTimeout as sleep } from "node:timers/promises";
import { cpuPercent } from "../shared/cpu";
import { timed } from "../shared/statistics";
import { decodePicture, decodeVideo, until } from "../shared/support";
import type { ReceivedUnit, Viewer } from "../shared/support";
import type { Contender } from "./contender";

/** From the tile's picture to the finger. */
const TAP_AFTER_MS = 1000;
const SNAPSHOTS = 3;
const SETTLE_MS = 2000;
/** Holds one of our keyframes. */
const WINDOW_MS = 3000;
const WINDOWS = 3;
const KEYFRAME_REQUESTS = 3;

/** Throws unless the units are whole, begin with a keyframe, and decode at the camera's size. */
function verify({ source: { footage } }: Contender, { faults }: Viewer, units: ReceivedUnit[]): void {
  if (faults[0]) throw new Error(`A stream was faulty: ${faults[0]}.`);
  const pictures = decodeVideo(units);
  const fullSize = pictures.filter(
    ({ width, height }) => width === footage.width && height === footage.height,
  );
  if (!units[0]?.keyframe || fullSize.length !== units.length)
    throw new Error(`Of ${units.length} pictures, ${fullSize.length} decoded at the camera's size.`);
}

/** Milliseconds from SetupEndpoints to the first keyframe, and to the next picture, which cannot be a held one. */
export async function view(contender: Contender): Promise<{ keyframe: number; live: number }> {
  const viewer = await contender.camera.stream();
  const [first, second] = await until(() => {
    const [one, two] = viewer.units;
    return one && two && ([one, two] as const);
  }, "two pictures");
  await viewer.stop();
  verify(contender, viewer, [first, second]);
  return { keyframe: first.at - viewer.openedAt, live: second.at - viewer.openedAt };
}

export async function tapAfterSnapshot(contender: Contender): ReturnType<typeof view> {
  await contender.cold();
  await contender.camera.snapshot();
  await sleep(TAP_AFTER_MS);
  return view(contender);
}

/** Milliseconds for each of some snapshots that follow another, so that both plugins answer from their caches. */
export async function repeatedSnapshots({ camera }: Contender): Promise<number[]> {
  await camera.snapshot();
  const samples: [number, Buffer][] = [];
  while (samples.length < SNAPSHOTS) samples.push(await timed(() => camera.snapshot()));
  for (const jpeg of new Map(samples.map(([, data]) => [data.toString("latin1"), data])).values())
    decodePicture(jpeg);
  return samples.map(([ms]) => ms);
}

/** Percent of a core in each of some windows. Throws if a viewer is short of pictures, which would be cheaper. */
async function cpuWhileWatched(contender: Contender, viewers: Viewer[]): Promise<number[]> {
  await sleep(SETTLE_MS);
  const start = performance.now();
  const samples: number[] = [];
  while (samples.length < WINDOWS) samples.push(await cpuPercent(contender.pid, WINDOW_MS));
  const due = Math.round(((performance.now() - start) / 1000) * contender.source.footage.fps);
  const fewest = Math.min(...viewers.map(({ units }) => units.filter(({ at }) => at >= start).length));
  if (fewest < 0.9 * due) throw new Error(`A viewer got ${fewest} of ${due} pictures. Is the machine busy?`);
  return samples;
}

/** Viewers of one camera, who join one by one and leave together. */
export class Audience {
  readonly #viewers: Viewer[] = [];

  constructor(private readonly contender: Contender) {}

  async cpuWith(count: number): Promise<number[]> {
    while (this.#viewers.length < count) this.#viewers.push(await this.contender.camera.stream());
    return cpuWhileWatched(this.contender, this.#viewers);
  }

  async leave(): Promise<void> {
    for (const viewer of this.#viewers) await viewer.stop();
  }

  /** Decoding blocks this process, and so the cameras: call it when nothing is being measured. */
  verify(): void {
    for (const viewer of this.#viewers) verify(this.contender, viewer, viewer.units.slice(0, 100));
  }
}

/** Milliseconds from each of some requests to its keyframe. Each follows a keyframe, so none is due unasked. */
export async function keyframeRequests(contender: Contender): Promise<number[]> {
  const viewer = await contender.camera.stream();
  const keyframeAfter = (time: number): Promise<ReceivedUnit> =>
    until(() => viewer.units.find(({ keyframe, at }) => keyframe && at > time), "a keyframe");
  await viewer.more(3);
  const samples: number[] = [];
  while (samples.length < KEYFRAME_REQUESTS) {
    const asked = performance.now();
    viewer.requestKeyframe();
    samples.push((await keyframeAfter(asked)).at - asked);
  }
  await viewer.stop();
  verify(contender, viewer, viewer.units);
  return samples;
}

/** Seconds from a snapshot until no ffmpeg runs and the camera's stream is closed. */
export async function timeToRest(contender: Contender): Promise<number> {
  await contender.camera.snapshot();
  const [ms] = await timed(async () => {
    await sleep(TAP_AFTER_MS);
    await contender.idle(0, 120_000);
  });
  return ms / 1000;
}
