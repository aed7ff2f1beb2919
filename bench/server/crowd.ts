import { fork } from "node:child_process";
import { once } from "node:events";
import { setTimeout as sleep } from "node:timers/promises";
import type { RecordingStream } from "../shared/mjpeg-source";
import { until } from "../shared/support";
import type { Channel, Order } from "./programs/viewers";

const ANSWER_MS = 20_000;
const SETTLE_MS = 300;
/** Of the frames that were due. One more may fall either side of a count. */
const LEAST_SHARE = 0.95;

/** Viewers in a process of their own. */
export class Crowd {
  readonly #process = fork(require.resolve("./programs/viewers"));
  readonly #frameBytes: number;

  constructor(private readonly footage: RecordingStream) {
    this.#frameBytes = footage.jpegs.reduce((sum, { length }) => sum + length, 0) / footage.jpegs.length;
  }

  /** Does `work` while `count` viewers watch, and fails unless each of them got the frames. */
  async during<Result>(channel: Channel, count: number, work: () => Promise<Result>): Promise<Result> {
    await this.#order({ channel, count });
    await until(async () => Math.min(...(await this.#frames())) > 1, `pictures on ${channel.route}`);
    await sleep(SETTLE_MS);
    const [before, start] = [await this.#frames(), performance.now()];
    const result = await work();
    const due = ((performance.now() - start) / 1000) * this.footage.fps;
    const least = Math.min(...(await this.#frames()).map((frames, index) => frames - (before[index] ?? 0)));
    await this.#order("leave");
    if (least < LEAST_SHARE * due - 1) {
      const got = `${least.toFixed(0)} of ${due.toFixed(0)} frames`;
      throw new Error(`One of ${count} viewers on ${channel.route} got ${got}. Is the machine busy?`);
    }
    return result;
  }

  close(): void {
    this.#process.kill();
  }

  async #frames(): Promise<number[]> {
    return (await this.#order("tally")).map((bytes) => bytes / this.#frameBytes);
  }

  async #order(order: Order): Promise<number[]> {
    this.#process.send(order);
    const answer = once(this.#process, "message", { signal: AbortSignal.timeout(ANSWER_MS) });
    return ((await answer) as [number[]])[0];
  }
}
