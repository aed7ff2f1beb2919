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
  #free: number | undefined;
  #retention: Retention | undefined;
  #settling: NodeJS.Timeout | undefined;
  readonly #rounds = setInterval(() => void this.#makeRound(), ROUND_MS);

  constructor(private readonly library: Library) {
    library.changes.add(() => void this.measure());
  }

  get free(): number | undefined {
    return this.#free;
  }

  /** Until limits have been given and have settled, nothing is removed. */
  keepWithin(retention: Retention): void {
    this.#retention = undefined;
    clearTimeout(this.#settling);
    this.#settling = setTimeout(() => {
      this.#retention = retention;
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
