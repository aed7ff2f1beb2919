import type { Change } from "../../core/protocol/change";
import { CONTROLS } from "../../core/protocol/controls";
import type { CameraState } from "../../core/protocol/state";
import { Listeners } from "../../core/util/listeners";
import { spaceAt } from "./disk";
import type { Library, Retention } from "./library";

const ROUND_MS = 10 * 60_000;
/** New limits must rest for this long, so that a slider on its way deletes nothing. */
const SETTLE_MS = 3000;
/** Free space changes all the time. Less than this share of it is no news. */
const NOTABLE_SHARE = 0.01;

/** Keeps the clips within their limits, and an eye on the free space. */
export class Housekeeper {
  readonly changes = new Listeners<[]>();
  #days: number = CONTROLS.keep_days.default;
  #mb: number = CONTROLS.keep_mb.default;
  #enforcesLimits = false;
  #free: number | undefined;
  #retention: Retention | undefined;
  #settling: NodeJS.Timeout | undefined;
  readonly #rounds = setInterval(() => void this.#makeRound(), ROUND_MS);

  constructor(private readonly library: Library) {
    library.changes.add(() => void this.measure());
  }

  get state(): Partial<CameraState> {
    const free = this.#free;
    return { keep_days: this.#days, keep_mb: this.#mb, ...(free !== undefined && { storage_free: free }) };
  }

  setLimits({ keep_days = this.#days, keep_mb = this.#mb }: Change): void {
    [this.#days, this.#mb] = [keep_days, keep_mb];
    if (this.#enforcesLimits) this.enforceLimits();
  }

  /** Call this once the stored settings are in place: the default limits might delete what the user keeps. */
  enforceLimits(): void {
    this.#enforcesLimits = true;
    this.#retention = undefined;
    clearTimeout(this.#settling);
    this.#settling = setTimeout(() => {
      this.#retention = { days: this.#days, bytes: this.#mb * 1e6 };
      void this.prune();
    }, SETTLE_MS);
  }

  async prune(): Promise<void> {
    if (this.#retention) await this.library.prune(this.#retention);
  }

  async measure(): Promise<void> {
    const free = (await spaceAt(this.library.folder))?.free;
    if (free === undefined || Math.abs(free - (this.#free ?? -Infinity)) <= free * NOTABLE_SHARE) return;
    this.#free = free;
    this.changes.call();
  }

  close(): void {
    clearInterval(this.#rounds);
    clearTimeout(this.#settling);
    this.#retention = undefined;
  }

  async #makeRound(): Promise<void> {
    await this.library.rescan();
    await this.prune();
    await this.measure();
  }
}
