import type { Dirent } from "node:fs";
import { mkdir, readdir, rename, rm, rmdir, stat } from "node:fs/promises";
import path from "node:path";
import { messageOf, systemCodeOf } from "../../core/errors";
import type { Log } from "../../core/log";
import { sealMp4 } from "../../core/media/mp4/seal";
import type { Clip, ClipPage, Trigger } from "../../core/protocol/clips";
import { Listeners } from "../../core/util/listeners";
import { diskFailure } from "./disk";
import { DAY_FOLDER, clipNamed, filesOf, newClip } from "./layout";
import type { ClipFiles } from "./layout";

const DAY_MS = 86_400_000;

export interface ClipQuery {
  from?: Date;
  to?: Date;
  /** None means all. */
  triggers: readonly Trigger[];
  limit: number;
  offset: number;
}

/** 0 sets no limit. */
export interface Retention {
  days: number;
  bytes: number;
}

/** The finished clips in a folder. It lists them from memory, and touches no file that is not named as ours are. */
export class Library {
  /** Called when clips have come or gone. */
  readonly changes = new Listeners<[]>();
  #clips = new Map<string, Clip>();
  #sorted: Clip[] | undefined;
  readonly #loaded: Promise<void>;
  /** Changes to the folder take turns. */
  #turn: Promise<unknown> = Promise.resolve();
  #closed = false;

  /** Reads the folder in the background, and finishes the clip that a crash has left. */
  constructor(
    readonly folder: string,
    private readonly log: Log,
  ) {
    this.#loaded = this.#inTurn(() => this.#scan({ recover: true }));
  }

  filesOf(clip: Clip): ClipFiles {
    return filesOf(this.folder, clip);
  }

  async find(id: string): Promise<Clip | undefined> {
    await this.#loaded;
    return this.#clips.get(id);
  }

  async list({ from, to, triggers, limit, offset }: ClipQuery): Promise<ClipPage> {
    await this.#loaded;
    const [earliest, latest] = [from?.getTime() ?? -Infinity, to?.getTime() ?? Infinity];
    const matching = this.#newestFirst().filter(({ start, trigger }) => {
      const time = Date.parse(start);
      return time >= earliest && time <= latest && (triggers.length === 0 || triggers.includes(trigger));
    });
    return { recordings: matching.slice(offset, offset + limit), total: matching.length };
  }

  /** Names a new clip, and has `create` make its part file while its folder is safe from being tidied away. */
  begin(start: number, trigger: Trigger, create: (files: ClipFiles) => Promise<void>): Promise<Clip> {
    return this.#inTurn(async () => {
      let clip = newClip(new Date(start), trigger);
      // Two triggers in quick succession reach back to the same keyframe.
      for (let later = 1; this.#clips.has(clip.id); later++) clip = newClip(new Date(start + later), trigger);
      await mkdir(this.filesOf(clip).folder, { recursive: true });
      await create(this.filesOf(clip));
      return clip;
    });
  }

  /** Makes a clip of a part file, or removes one that holds no picture. */
  async finish(begun: Clip): Promise<Clip | undefined> {
    const clip = await this.#inTurn(() => this.#finish(begun));
    this.changes.call();
    return clip;
  }

  async remove(clip: Clip): Promise<void> {
    await this.#inTurn(() => this.#remove(clip)).catch((error: unknown) => {
      throw diskFailure(error);
    });
    this.changes.call();
  }

  /** Takes notice of clips that someone has removed or put back. */
  rescan(): Promise<void> {
    return this.#inTurn(() => this.#scan({ recover: false }));
  }

  /** Removes the oldest clips until the rest are within the limits. The newest never goes for its size. */
  async prune({ days, bytes }: Retention): Promise<void> {
    await this.#loaded;
    const oldest = days > 0 ? Date.now() - days * DAY_MS : -Infinity;
    let total = 0;
    const surplus = this.#newestFirst().filter((clip, index) => {
      total += clip.bytes;
      return Date.parse(clip.start) < oldest || (bytes > 0 && total > bytes && index > 0);
    });
    // A turn for each, so that a new clip need not wait for thousands to go.
    for (const clip of surplus.reverse()) {
      if (this.#closed) return;
      await this.#inTurn(() => this.#remove(clip)).catch(this.#warn("An old clip cannot be removed"));
    }
    if (surplus.length > 0) this.changes.call();
  }

  async close(): Promise<void> {
    this.#closed = true;
    await this.#turn;
  }

  #inTurn<Result>(work: () => Promise<Result>): Promise<Result> {
    const result = this.#turn.then(work);
    this.#turn = result.catch(() => undefined);
    return result;
  }

  #warn(what: string): (error: unknown) => void {
    return (error) => {
      if (systemCodeOf(error) !== "ENOENT") this.log.warn(`${what}: ${messageOf(error)}`);
    };
  }

  #newestFirst(): Clip[] {
    return (this.#sorted ??= [...this.#clips.values()].sort((a, b) => (a.id < b.id ? 1 : -1)));
  }

  async #scan({ recover }: { recover: boolean }): Promise<void> {
    const warn = this.#warn("Some clips cannot be read");
    const entriesOf = async (folder: string): Promise<Dirent[]> =>
      (await readdir(folder, { withFileTypes: true }).catch(warn)) ?? [];
    const found = new Map<string, Clip>();
    for (const day of await entriesOf(this.folder)) {
      if (this.#closed || !day.isDirectory() || !DAY_FOLDER.test(day.name)) continue;
      for (const entry of await entriesOf(path.join(this.folder, day.name))) {
        const named = entry.isFile() ? clipNamed(day.name, entry.name) : undefined;
        if (!named || !(named.finished || recover)) continue;
        const reading = named.finished ? this.#measured(named.clip) : this.#finish(named.clip);
        const clip = await reading.catch(warn);
        if (clip) found.set(clip.id, clip);
      }
    }
    this.#clips = found;
    this.#sorted = undefined;
  }

  async #measured(clip: Clip): Promise<Clip> {
    return this.#clips.get(clip.id) ?? { ...clip, bytes: (await stat(this.filesOf(clip).video)).size };
  }

  async #finish(begun: Clip): Promise<Clip | undefined> {
    const { part } = this.filesOf(begun);
    const ms = await sealMp4(part);
    if (ms === undefined) {
      await rm(part);
      await this.#remove(begun);
      return undefined;
    }
    const clip = { ...begun, duration: Math.round(ms) / 1000, bytes: (await stat(part)).size };
    await rename(part, this.filesOf(clip).video);
    this.#clips.set(clip.id, clip);
    this.#sorted = undefined;
    return clip;
  }

  async #remove(clip: Clip): Promise<void> {
    const { folder, video, thumbnail } = this.filesOf(clip);
    await rm(thumbnail, { force: true });
    await rm(video, { force: true });
    this.#clips.delete(clip.id);
    this.#sorted = undefined;
    await rmdir(folder).catch(() => undefined); // It goes only if it is empty.
  }
}
