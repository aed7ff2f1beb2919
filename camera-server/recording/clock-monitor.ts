import { z } from "zod";
import type { SystemClock } from "../system/system-clock";

export const DAY_MS = 86_400_000;
/** Swivelcam did not exist before this, so an earlier clock has not been set. */
const EARLIEST_TIME = Date.UTC(2026, 0, 1);
/** Smaller differences are drift, not a clock that was set. */
export const DRIFT_MS = 10_000;
/** The clock may gain this much unseen, as during a reboot, and still be used to remove clips. */
const MAX_TRUSTED_GAIN_MS = DAY_MS;
/** A larger gain is more likely a wrong clock than a long time on a shelf. */
export const MAX_PLAUSIBLE_GAIN_MS = 365 * DAY_MS;
/** Without a time server, a clock that nobody has corrected for this long counts as right. */
export const STEADY_MS = 7 * DAY_MS;

/** An offset is a wall time minus the running time at that moment. It stays the same until the clock is set. */
export const clockStateSchema = z.object({
  boot: z.string(),
  uptime: z.number(),
  running: z.number(),
  offset: z.number(),
  trusted_offset: z.number().nullable(),
  steady_since: z.number(),
});
export type ClockState = z.infer<typeof clockStateSchema>;

export interface ClockReading {
  now: number;
  /** A count of milliseconds that goes on across restarts, and never gains on real time. */
  running: number;
  /** A time that has surely been reached, if any is known. */
  reached: number | undefined;
  /** Whether clips may be dated by `now`. */
  isPlausible: boolean;
  isSynchronized: boolean;
  /** How long the clock has run without a large jump. */
  steadyMs: number;
}

/** Judges the wall clock by comparing it with the time that this server has seen pass. */
export class ClockMonitor {
  readonly #runningAtBoot: number;
  #state: ClockState;
  /** A clock with a lower offset shows a time that had passed before this run began. */
  #minOffset: number;

  /** @param lastKnownTime used without a `saved` state: a time at which the data directory was in use */
  constructor(
    private readonly clock: SystemClock,
    saved: ClockState | undefined,
    lastKnownTime: number,
  ) {
    const uptime = clock.uptime();
    const isSameBoot = saved?.boot === clock.bootId && saved.uptime <= uptime;
    this.#runningAtBoot = (saved?.running ?? 0) - (isSameBoot ? saved.uptime : 0);
    const running = this.#runningAtBoot + uptime;
    this.#state = saved ?? {
      boot: clock.bootId,
      uptime,
      running,
      offset: clock.now() - running,
      trusted_offset: lastKnownTime >= EARLIEST_TIME ? lastKnownTime - running : null,
      steady_since: running,
    };
    this.#minOffset = (this.#state.trusted_offset ?? -Infinity) - DRIFT_MS;
  }

  /** As of the last reading. */
  get state(): ClockState {
    return this.#state;
  }

  /** @param trustAfterMs a clock that is ahead is trusted once it has been steady for this long */
  read(trustAfterMs = Infinity): ClockReading {
    const { clock } = this;
    const [now, uptime, isSynchronized] = [clock.now(), clock.uptime(), clock.isSynchronized()];
    const running = this.#runningAtBoot + uptime;
    const offset = now - running;
    const before = this.#state;
    const steadySince =
      Math.abs(offset - before.offset) > MAX_TRUSTED_GAIN_MS ? running : before.steady_since;
    const steadyMs = running - steadySince;
    const gain = offset - (before.trusted_offset ?? offset);

    const isSet = now >= EARLIEST_TIME;
    const isProven = isSynchronized || (isSet && steadyMs >= (gain > 0 ? trustAfterMs : STEADY_MS));
    if (isProven) this.#minOffset = Math.min(this.#minOffset, offset - DRIFT_MS);
    const isPlausible = isProven || (isSet && offset >= this.#minOffset && gain <= MAX_PLAUSIBLE_GAIN_MS);
    const trusted = isProven || (isPlausible && gain <= MAX_TRUSTED_GAIN_MS) ? offset : before.trusted_offset;

    this.#state = {
      boot: clock.bootId,
      uptime,
      running,
      offset,
      trusted_offset: trusted,
      steady_since: steadySince,
    };
    const reached = trusted === null ? undefined : running + trusted;
    return { now, running, reached, isPlausible, isSynchronized, steadyMs };
  }
}
