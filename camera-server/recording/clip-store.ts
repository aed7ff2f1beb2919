import { mkdir, rename, rm, rmdir, stat } from "node:fs/promises";
import { messageOf, systemCodeOf } from "../../core/errors";
import type { Log } from "../../core/log";
import { sealMp4 } from "../../core/mp4/seal";
import type { Clip, ClipPage, Trigger } from "../../core/protocol/clips";
import { Listeners } from "../../core/util/listeners";
import { TaskQueue } from "../../core/util/task-queue";
import { ClipDates } from "./clip-dates";
import type { ClipDatesOptions } from "./clip-dates";
import { diskFailure } from "./disk";
import { filesOf, newClip } from "./layout";
import type { ClipFiles } from "./layout";
import { scanClips } from "./scan";

const MAX_FORMER_IDS = 1000;
const RENAME_RETRY_MS = 10 * 60_000;

export interface ClipQuery {
  from?: Date;
  to?: Date;
  /** None means all. */
  triggers: readonly Trigger[];
  limit: number;
  offset: number;
}

/** The finished clips in a folder. It lists them from memory, and touches no file that is not named as ours are. */
export class ClipStore {
  /** Called when clips have come or gone. */
  readonly changes = new Listeners<[]>();
  /** Resolves once the folder has been read. */
  readonly dates: Promise<ClipDates>;
  #clips = new Map<string, Clip>();
  #sorted: Clip[] | undefined;
  /** The ids of the part files that are being written. */
  readonly #writing = new Set<string>();
  /** A link that was sent before a clip got its true date keeps working. */
  readonly #formerIds = new Map<string, string>();
  #isIncomplete = true;
  #mayRenameAt = 0;
  #lastWarning: string | undefined;
  /** Changes to the folder take turns. */
  readonly #queue = new TaskQueue();
  readonly #closing = new AbortController();

  /** Reads the folder in the background, and finishes the clip that a crash has left. */
  constructor(
    readonly folder: string,
    dating: Omit<ClipDatesOptions, "log">,
    private readonly log: Log,
  ) {
    this.dates = this.#queue.run(async () => {
      await this.#scan();
      const starts = [...this.#clips.values()].map(({ start }) => Date.parse(start));
      return ClipDates.open({ ...dating, pastTimes: [...dating.pastTimes, ...starts], log });
    });
  }

  /** Whether a folder could not be read or a part file finished, so that another scan is due. */
  get isIncomplete(): boolean {
    return this.#isIncomplete;
  }

  filesOf(clip: Clip): ClipFiles {
    return filesOf(this.folder, clip);
  }

  async find(id: string): Promise<Clip | undefined> {
    await this.dates;
    return this.#clips.get(id) ?? this.#clips.get(this.#formerIds.get(id) ?? "");
  }

  /** In the order of recording, which their dates may not show. */
  async newestFirst(): Promise<readonly Clip[]> {
    const dates = await this.dates;
    return (this.#sorted ??= [...this.#clips.values()]
      .map((clip) => ({ clip, order: dates.orderOf(clip) }))
      .sort((a, b) => b.order - a.order || (a.clip.id < b.clip.id ? 1 : -1))
      .map(({ clip }) => clip));
  }

  async list({ from, to, triggers, limit, offset }: ClipQuery): Promise<ClipPage> {
    const [earliest, latest] = [from?.getTime() ?? -Infinity, to?.getTime() ?? Infinity];
    const matching = (await this.newestFirst()).filter(({ start, trigger }) => {
      const time = Date.parse(start);
      return time >= earliest && time <= latest && (triggers.length === 0 || triggers.includes(trigger));
    });
    return { recordings: matching.slice(offset, offset + limit), total: matching.length };
  }

  /**
   * Names a new clip, and has `create` make its part file while its folder is safe from being tidied away.
   * @param since its first picture, on the clock of `performance.now()`
   */
  begin(since: number, trigger: Trigger, create: (files: ClipFiles) => Promise<void>): Promise<Clip> {
    return this.#queue.run(async () => {
      const [dates, [previous]] = [await this.dates, await this.newestFirst()];
      const clip = this.#unusedName(Date.now() - (performance.now() - since), trigger);
      dates.add(clip, previous);
      try {
        await mkdir(this.filesOf(clip).folder, { recursive: true });
        await create(this.filesOf(clip));
      } catch (error) {
        dates.forget(clip);
        throw error;
      }
      this.#writing.add(clip.id);
      await dates.save();
      return clip;
    });
  }

  /** Makes a clip of a part file, or removes one that holds no picture. */
  async finish(begun: Clip): Promise<Clip | undefined> {
    await this.#queue
      .run(async () => {
        this.#writing.delete(begun.id);
        if (!(await this.#finish(begun))) (await this.dates).forget(begun);
      })
      .catch((error: unknown) => {
        this.#isIncomplete = true;
        throw error;
      });
    await this.correctDates();
    this.changes.call();
    return this.find(begun.id);
  }

  /** @param reason for the log, such as "it is older than keep_days" */
  async remove(clip: Clip, reason: string): Promise<void> {
    await this.#queue
      .run(async () => {
        if (!this.#clips.has(clip.id)) return;
        await this.#removeFiles(clip);
        (await this.dates).forget(clip);
        this.log.info(`Removed the clip ${clip.id}: ${reason}.`);
      })
      .catch((error: unknown) => {
        throw diskFailure(error);
      });
    this.changes.call();
  }

  /** Takes notice of clips that someone has removed or put back. */
  rescan(): Promise<void> {
    return this.#queue.run(() => this.#scan());
  }

  /** Renames the clips that were recorded before the clock was set. */
  correctDates(): Promise<void> {
    return this.#queue.run(async () => {
      const dates = await this.dates;
      const moves: [from: Clip, to: Clip][] = [];
      const corrections = dates.review(this.#clips);
      for (const [clip, start] of performance.now() < this.#mayRenameAt ? [] : corrections) {
        const { id, start: date } = this.#unusedName(start, clip.trigger, moves);
        moves.push([clip, { ...clip, id, start: date }]);
      }
      // Saved under both names first, so that a power cut cannot part a clip from its stamp.
      for (const [from, to] of moves) dates.copy(from, to);
      await dates.save();
      for (const [from, to] of moves) {
        const moved = await this.#move(from, to).then(() => true, this.#warn("A clip cannot be renamed"));
        dates.forget(moved ? from : to);
        if (!moved) this.#mayRenameAt = performance.now() + RENAME_RETRY_MS;
      }
    });
  }

  async close(): Promise<void> {
    this.#closing.abort();
    await this.#queue.run(async () => (await this.dates).save({ always: true }));
  }

  #warn(what: string): (error: unknown) => undefined {
    return (error) => {
      const warning = `${what}: ${messageOf(error)}`;
      if (warning !== this.#lastWarning) this.log.warn(warning);
      this.#lastWarning = warning;
    };
  }

  /** Two triggers in quick succession reach back to the same keyframe. */
  #unusedName(start: number, trigger: Trigger, planned: readonly [Clip, Clip][] = []): Clip {
    for (let time = Math.round(start); ; time++) {
      const clip = newClip(new Date(time), trigger);
      if (!this.#clips.has(clip.id) && !planned.some(([, { id }]) => id === clip.id)) return clip;
    }
  }

  async #scan(): Promise<void> {
    const { found, failures } = await scanClips(this.folder, this.#closing.signal);
    const finishesParts = this.#isIncomplete;
    this.#isIncomplete = false;
    const failed = (error: unknown): undefined => {
      if (systemCodeOf(error) === "ENOENT") return;
      this.#isIncomplete = true;
      this.#warn("Some clips cannot be read")(error);
    };
    failures.forEach(failed);
    // What could not be read this time is taken to be as it was.
    const isUnread = ({ start }: Clip): boolean => failures.has("") || failures.has(start.slice(0, 10));
    const clips = new Map([...this.#clips].filter(([, clip]) => isUnread(clip)));
    for (const { clip: named, finished } of found) {
      if (!finished && (!finishesParts || this.#writing.has(named.id))) continue;
      const clip = await (finished ? this.#measured(named) : this.#finish(named)).catch(failed);
      // An empty file is what a power cut or a full disk leaves of a copy.
      if (clip && clip.bytes > 0) clips.set(clip.id, clip);
    }
    this.#clips = clips;
    this.#sorted = undefined;
  }

  async #measured(clip: Clip): Promise<Clip> {
    return this.#clips.get(clip.id) ?? { ...clip, bytes: (await stat(this.filesOf(clip).video)).size };
  }

  async #finish(begun: Clip): Promise<Clip | undefined> {
    const { part, thumbnail, folder } = this.filesOf(begun);
    const ms = await sealMp4(part);
    if (ms === undefined) {
      await Promise.all([rm(part), rm(thumbnail, { force: true })]);
      await removeIfEmpty(folder);
      this.log.info(`Removed the unfinished clip ${begun.id}: it holds no picture.`);
      return undefined;
    }
    const clip = { ...begun, duration: Math.round(ms) / 1000, bytes: (await stat(part)).size };
    await rename(part, this.filesOf(clip).video);
    this.#clips.set(clip.id, clip);
    this.#sorted = undefined;
    return clip;
  }

  async #move(from: Clip, to: Clip): Promise<void> {
    const [before, after] = [this.filesOf(from), this.filesOf(to)];
    await mkdir(after.folder, { recursive: true });
    await rename(before.video, after.video);
    await rename(before.thumbnail, after.thumbnail).catch(() => undefined); // A missing one is made anew.
    await removeIfEmpty(before.folder);
    this.#clips.delete(from.id);
    this.#clips.set(to.id, to);
    this.#sorted = undefined;
    for (const [former, id] of this.#formerIds) if (id === from.id) this.#formerIds.set(former, to.id);
    this.#formerIds.set(from.id, to.id);
    const [oldest] = this.#formerIds.keys();
    if (oldest && this.#formerIds.size > MAX_FORMER_IDS) this.#formerIds.delete(oldest);
    this.log.info(`The clock has been set, so the clip ${from.id} is now ${to.id}.`);
  }

  async #removeFiles(clip: Clip): Promise<void> {
    const { folder, video, thumbnail } = this.filesOf(clip);
    await rm(thumbnail, { force: true });
    await rm(video, { force: true });
    this.#clips.delete(clip.id);
    this.#sorted = undefined;
    await removeIfEmpty(folder);
  }
}

async function removeIfEmpty(folder: string): Promise<void> {
  await rmdir(folder).catch(() => undefined);
}
