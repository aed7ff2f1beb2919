import { readFile } from "node:fs/promises";
import { z } from "zod";
import { messageOf } from "../../core/errors";
import type { Log } from "../../core/log";
import type { Clip } from "../../core/protocol/clips";
import { readJson } from "../../core/protocol/messages";
import { writeAtomically } from "../../core/util/atomic-write";
import {
  ClockMonitor,
  DAY_MS,
  DRIFT_MS,
  MAX_PLAUSIBLE_GAIN_MS,
  STEADY_MS,
  clockStateSchema,
} from "./clock-monitor";
import type { SystemClock } from "../system/system-clock";

const MAX_UNCONFIRMED_CLIPS = 1000;
const SAVE_EVERY_MS = 3_600_000;
/** A clip from before this was dated by a clock that had not been set, so its age is unknown. */
const EARLIEST_REAL_DATE = Date.UTC(2020, 0, 1);

/** When a clip began, in terms that no wrong clock can change. `order` sorts among the dates of other clips. */
const stampSchema = z.object({ boot: z.string(), running: z.number(), order: z.number() });
type Stamp = z.infer<typeof stampSchema>;

const fileSchema = z.object({
  version: z.literal(1),
  clock: clockStateSchema,
  unconfirmed: z.record(z.string(), stampSchema),
});

export interface ClipDatesOptions {
  /** `clock.json`. */
  file: string;
  clock: SystemClock;
  /** Times at which the data directory was in use, by the clock of then. They stand in for a missing file. */
  pastTimes: readonly number[];
  log: Log;
}

/** The latest time before any leap that only a wrong clock makes, so that such a clock cannot vouch for itself. */
function lastCredibleOf(times: readonly number[]): number {
  const sorted = times.filter((time) => time >= EARLIEST_REAL_DATE).sort((a, b) => a - b);
  return sorted.find((time, at) => (sorted[at + 1] ?? Infinity) - time > MAX_PLAUSIBLE_GAIN_MS) ?? 0;
}

/**
 * The order, age and true date of clips on a machine whose clock may be wrong, as a Pi's is until it has heard
 * from a time server. Until its date is confirmed, a clip is stamped with the server's running time.
 */
export class ClipDates {
  readonly #monitor: ClockMonitor;
  /** By clip id, oldest first. */
  readonly #unconfirmed: Map<string, Stamp>;
  #savedAt = -Infinity;
  #isChanged = false;
  #doubtsClock = false;
  #saveProblem: string | undefined;

  static async open(options: ClipDatesOptions): Promise<ClipDates> {
    const text = await readFile(options.file, "utf8").catch(() => undefined);
    const saved = readJson(fileSchema, text ?? "");
    if (text !== undefined && !saved) options.log.warn(`${options.file} is damaged, and is written anew.`);
    return new ClipDates(options, saved);
  }

  private constructor(
    private readonly options: ClipDatesOptions,
    saved: z.infer<typeof fileSchema> | undefined,
  ) {
    this.#monitor = new ClockMonitor(options.clock, saved?.clock, lastCredibleOf(options.pastTimes));
    this.#unconfirmed = new Map(Object.entries(saved?.unconfirmed ?? {}));
  }

  /** Sorts clips as they were recorded. */
  orderOf({ id, start }: Clip): number {
    return this.#unconfirmed.get(id)?.order ?? Date.parse(start);
  }

  /** Stamps a new clip, which follows `previous` whatever the clock says. */
  add({ id, start }: Clip, previous: Clip | undefined): void {
    const { now, running, reached = 0, isSynchronized } = this.#monitor.read();
    if (isSynchronized) return;
    const ago = now - Date.parse(start);
    const order = Math.max(reached - ago, previous ? this.orderOf(previous) + 1 : 0);
    this.#set(id, { boot: this.options.clock.bootId, running: running - ago, order });
  }

  /** Gives a clip's stamp to its new name as well. */
  copy(from: Clip, to: Clip): void {
    const stamp = this.#unconfirmed.get(from.id);
    if (stamp) this.#set(to.id, stamp);
  }

  forget({ id }: Pick<Clip, "id">): void {
    if (this.#unconfirmed.delete(id)) this.#isChanged = true;
  }

  /** A test for clips that are surely older than `days`. */
  olderThan(days: number): (clip: Clip) => boolean {
    const ageMs = days * DAY_MS;
    // Once the clock has been steady for this long, every clip from before its last jump is too old anyway.
    const { now, running, reached = -Infinity } = this.#monitor.read(ageMs);
    const cutoff = Math.min(now, reached) - ageMs;
    return ({ id, start }) => {
      const stamp = this.#unconfirmed.get(id);
      if (stamp) return running - stamp.running > ageMs;
      return Date.parse(start) >= EARLIEST_REAL_DATE && Date.parse(start) < cutoff;
    };
  }

  /** Looks at the clock, and gives the true start of each of these clips whose date has turned out wrong. */
  review(clips: ReadonlyMap<string, Clip>): [clip: Clip, start: number][] {
    const { now, running, reached = now, isPlausible, isSynchronized, steadyMs } = this.#monitor.read();
    this.#reportDoubt(!isPlausible || now - reached > DAY_MS, now);
    if (!isPlausible) return [];
    const corrections: [Clip, number][] = [];
    for (const [id, stamp] of this.#unconfirmed) {
      const clip = clips.get(id);
      // The time between two boots is not known, so a clip from an earlier one keeps its date and its stamp.
      if (!clip || stamp.boot !== this.options.clock.bootId) continue;
      const age = running - stamp.running;
      if (Math.abs(now - age - Date.parse(clip.start)) > DRIFT_MS) corrections.push([clip, now - age]);
      else if (isSynchronized || Math.min(age, steadyMs) >= STEADY_MS) this.forget(clip);
    }
    return corrections;
  }

  /** Writes the file if it is out of date. Calls must not overlap. It never fails: recording matters more. */
  async save({ always = false } = {}): Promise<void> {
    const { running } = this.#monitor.read();
    if (!always && !this.#isChanged && running - this.#savedAt < SAVE_EVERY_MS) return;
    [this.#isChanged, this.#savedAt] = [false, running];
    const unconfirmed = Object.fromEntries(this.#unconfirmed);
    try {
      const text = JSON.stringify({ version: 1, clock: this.#monitor.state, unconfirmed });
      await writeAtomically(this.options.file, `${text}\n`);
      this.#saveProblem = undefined;
    } catch (error) {
      this.#isChanged = true;
      if (messageOf(error) !== this.#saveProblem) this.options.log.warn(messageOf(error));
      this.#saveProblem = messageOf(error);
    }
  }

  #set(id: string, stamp: Stamp): void {
    this.#unconfirmed.set(id, stamp);
    const [oldest] = this.#unconfirmed.keys();
    if (oldest && this.#unconfirmed.size > MAX_UNCONFIRMED_CLIPS) this.#unconfirmed.delete(oldest);
    this.#isChanged = true;
  }

  #reportDoubt(doubtsClock: boolean, now: number): void {
    if (doubtsClock && !this.#doubtsClock) {
      this.options.log.info(
        `The clock says ${new Date(now).toISOString()}, which no time server has confirmed. ` +
          "Until then, clips age only while this server runs.",
      );
    }
    this.#doubtsClock = doubtsClock;
  }
}
