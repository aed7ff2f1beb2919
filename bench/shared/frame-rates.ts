import { readFileSync } from "node:fs";
import { CELLS } from "../../core/ffmpeg/grey";
import { descendantsOf } from "./support";

/** One for each of the process's motion decoders, by the bytes that it has written. */
function framesAnalysed(pid: number): number[] {
  return descendantsOf(pid).map(
    (child) => Number(/^wchar: (\d+)/m.exec(readFileSync(`/proc/${child.pid}/io`, "utf8"))?.[1]) / CELLS,
  );
}

/** Does `work`, and fails unless each of `cameras` counts rose by `fps` a second meanwhile. */
export async function atRate<Result>(
  { cameras, fps, count }: { cameras: number; fps: number; count: () => number[] | Promise<number[]> },
  work: () => Promise<Result>,
): Promise<Result> {
  const [before, start] = [await count(), performance.now()];
  const result = await work();
  const seconds = (performance.now() - start) / 1000;
  const rates = (await count()).map((frames, index) => (frames - (before[index] ?? NaN)) / seconds);
  if (rates.length === cameras && rates.every((rate) => rate > 0.95 * fps)) return result;
  const found = rates.map((rate) => rate.toFixed(1)).join(", ") || "none";
  throw new Error(
    `${cameras} × ${fps} frames a second were due, but these came: ${found}. Is the machine busy?`,
  );
}

/** Does `work`, and fails unless the process looked for motion in five frames a second of each camera. */
export function whileDetecting<Result>(
  pid: number,
  cameras: number,
  work: () => Promise<Result>,
): Promise<Result> {
  return atRate({ cameras, fps: 5, count: () => framesAnalysed(pid) }, work);
}
