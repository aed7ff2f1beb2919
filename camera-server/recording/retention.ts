import { UnavailableError, messageOf } from "../../core/errors";
import type { Log } from "../../core/log";
import type { Change } from "../../core/protocol/change";
import type { Clip } from "../../core/protocol/clips";
import { CONTROLS, STORAGE_LIMITS } from "../../core/protocol/controls";
import type { CameraState } from "../../core/protocol/state";
import { Listeners } from "../../core/util/listeners";
import { DISK_FULL, spaceAt } from "./disk";
import type { ClipStore } from "./clip-store";

/** How often the clock, and a disk that is full, are looked at. */
const CHECK_MS = 3000;
const RESCAN_MS = 10 * 60_000;
/** New limits must rest for this long, so that a slider on its way deletes nothing. */
const SETTLE_MS = 3000;
/** Free space changes all the time. Less than this share of it is no news. */
const NOTABLE_SHARE = 0.01;

/** A limit that is absent is unknown, and removes nothing. 0 sets no limit. */
type Limits = Pick<Change, (typeof STORAGE_LIMITS)[number]>;

/** Removes the oldest clips when they exceed their limits, or the disk is full. */
export class Retention {
  readonly changes = new Listeners<[]>();
  #limits: Limits = {};
  /** Those that have rested. Replacing them ends a removal that is under way. */
  #enforced: Limits | undefined;
  #free: number | undefined;
  /** The size of the write for which there is no room, while the disk is full. */
  #refusedBytes: number | undefined;
  #settling: NodeJS.Timeout | undefined;
  #nextCheck: NodeJS.Timeout | undefined;
  #scannedAt = performance.now();
  /** The wait after a scan that failed. It doubles, since a folder may stay unreadable for good. */
  #retryMs = CHECK_MS;
  #closed = false;

  constructor(
    private readonly store: ClipStore,
    private readonly log: Log,
  ) {
    store.changes.add(() => void this.measure());
    void this.#check();
  }

  get state(): Partial<CameraState> {
    const { keep_days = CONTROLS.keep_days.default, keep_mb = CONTROLS.keep_mb.default } = this.#limits;
    const free = this.#free;
    return {
      keep_days,
      keep_mb,
      storage_warning: this.#warning,
      ...(free !== undefined && { storage_free: free }),
    };
  }

  get problem(): string | undefined {
    return this.#refusedBytes === undefined ? undefined : DISK_FULL;
  }

  setLimits(limits: Limits): void {
    this.#limits = { ...this.#limits, ...limits };
    this.#enforced = undefined;
    clearTimeout(this.#settling);
    this.#settling = setTimeout(() => {
      this.#enforced = this.#limits;
      void this.prune();
    }, SETTLE_MS);
    void this.measure();
  }

  /** Removes the oldest clips until the rest are within the limits. The newest never goes for its size. */
  async prune(): Promise<void> {
    const limits = this.#enforced;
    if (!limits) return;
    const { keep_days: days, keep_mb: mb } = limits;
    const isTooOld = days ? (await this.store.dates).olderThan(days) : () => false;
    const surplus: [Clip, reason: string][] = [];
    let total = 0;
    for (const clip of await this.store.newestFirst()) {
      if (isTooOld(clip)) {
        surplus.push([clip, `it is older than keep_days (${days ?? 0})`]);
        continue;
      }
      if (mb && total > 0 && total + clip.bytes > mb * 1e6)
        surplus.push([clip, `the clips take more than keep_mb (${mb})`]);
      total += clip.bytes;
    }
    for (const [clip, reason] of surplus.reverse()) {
      if (this.#enforced !== limits) return;
      await this.#remove(clip, reason);
    }
  }

  /** Resolves when `bytes` more fit on the disk, and throws if they cannot be made to. */
  async makeRoom(bytes: number): Promise<void> {
    const needed = Math.max(bytes, this.#refusedBytes ?? 0);
    const space = await spaceAt(this.store.folder);
    const victims = await this.#clipsToFree(needed - (space?.usable ?? Infinity));
    this.#setRefused(victims ? undefined : needed);
    if (!victims) throw new UnavailableError(DISK_FULL);
    for (const clip of victims) await this.#remove(clip, "the disk is full");
  }

  async measure(): Promise<void> {
    const space = await spaceAt(this.store.folder);
    if (!space) return;
    const needed = this.#refusedBytes ?? 0;
    this.#setRefused((await this.#clipsToFree(needed - space.usable)) ? undefined : needed);
    if (Math.abs(space.free - (this.#free ?? -Infinity)) <= space.free * NOTABLE_SHARE) return;
    this.#free = space.free;
    this.changes.call();
  }

  close(): void {
    this.#closed = true;
    clearTimeout(this.#nextCheck);
    clearTimeout(this.#settling);
    this.#enforced = undefined;
  }

  get #warning(): string | null {
    const unknown = STORAGE_LIMITS.filter((name) => this.#limits[name] === undefined);
    if (unknown.length === 0) return null;
    const [names, effect] =
      unknown.length > 1 ? ["limits are", "no clip is removed"] : ["limit is", "it removes no clip"];
    return `The ${unknown.join(" and ")} ${names} not known, so ${effect}.`;
  }

  /** The oldest clips that hold this many bytes. Undefined if none may go, or they would go in vain. */
  async #clipsToFree(bytes: number): Promise<Clip[] | undefined> {
    if (bytes <= 0) return [];
    if (!STORAGE_LIMITS.some((name) => this.#limits[name])) return undefined;
    const oldestFirst = (await this.store.newestFirst()).slice(1).reverse();
    let freed = 0;
    const last = oldestFirst.findIndex((clip) => (freed += clip.bytes) >= bytes);
    return last < 0 ? undefined : oldestFirst.slice(0, last + 1);
  }

  #setRefused(bytes: number | undefined): void {
    const before = this.problem;
    this.#refusedBytes = bytes;
    if (this.problem !== before) this.changes.call();
  }

  async #remove(clip: Clip, reason: string): Promise<void> {
    await this.store
      .remove(clip, reason)
      .catch((error: unknown) => this.log.warn(`An old clip cannot be removed. ${messageOf(error)}`));
  }

  async #check(): Promise<void> {
    const { store } = this;
    await store.correctDates();
    const isDue = performance.now() - this.#scannedAt >= (store.isIncomplete ? this.#retryMs : RESCAN_MS);
    if (isDue) {
      await store.rescan();
      this.#scannedAt = performance.now();
      this.#retryMs = store.isIncomplete ? Math.min(RESCAN_MS, 2 * this.#retryMs) : CHECK_MS;
      await this.prune();
    }
    if (isDue || this.problem) await this.measure();
    if (!this.#closed) this.#nextCheck = setTimeout(() => void this.#check(), CHECK_MS);
  }
}
