import { readFile, rename, stat } from "node:fs/promises";
import path from "node:path";
import type { z } from "zod";
import { UnavailableError, messageOf, systemCodeOf } from "../../core/errors";
import type { Log } from "../../core/log";
import { writeAtomically } from "../../core/util/atomic-write";
import { TaskQueue } from "../../core/util/task-queue";
import { describeConflict, describeUnknown, matchKeys, properSpelling } from "../../core/config/spelling";
import type { KeyMatch, Synonyms } from "../../core/config/spelling";
import { decodeText } from "../../core/config/typed-text";
import { JsonText } from "./json-text";

const MAX_FILE_BYTES = 2 ** 20;
const EMPTY = JsonText.decode(Buffer.alloc(0), "");

/** The keys and list positions that lead to a value. */
export type Location = (string | number)[];

/**
 * One of the JSON files in the data directory. As on the firmware, a missing `X.json` falls back to
 * `default_X.json`. A broken file is reported, counts as empty, and is never overwritten.
 */
export class ConfigFile {
  readonly path: string;
  readonly #fallback: string;
  #json = EMPTY;
  #keys = matchKeys([], []);
  #readFrom: string;
  #lastBytes: Buffer | undefined;
  #isBroken = false;
  readonly #writes = new TaskQueue();

  /**
   * A key that differs from one of `knownKeys` only in case, hyphens or spaces is read and saved as that key.
   * Other near misses, `synonyms` among them, are logged.
   */
  static async load(
    dataDir: string,
    name: string,
    log: Log,
    knownKeys: readonly string[] = [],
    synonyms: Synonyms = {},
  ): Promise<ConfigFile> {
    const file = new ConfigFile(dataDir, name, log, knownKeys, synonyms);
    await file.reread().catch((error: unknown) => {
      file.#isBroken = true;
      log.error(`${messageOf(error)} Until then it is not used.`);
    });
    file.reportNearMisses([], file.keys);
    return file;
  }

  private constructor(
    dataDir: string,
    name: string,
    private readonly log: Log,
    private readonly knownKeys: readonly string[],
    private readonly synonyms: Synonyms,
  ) {
    this.path = this.#readFrom = path.join(dataDir, `${name}.json`);
    this.#fallback = path.join(dataDir, `default_${name}.json`);
  }

  get values(): Readonly<Record<string, unknown>> {
    return this.#keys.values;
  }

  /** The top-level keys, with those that are unknown or in conflict. */
  get keys(): KeyMatch {
    return this.#keys;
  }

  /** Whether a top-level key is left that is not in `knownKeys`. A second spelling with another value is one. */
  get hasUnknownKeys(): boolean {
    return Object.keys(this.#json.values).some((key) => {
      const proper = properSpelling(key, this.knownKeys);
      return proper === undefined || (proper !== key && this.#keys.conflicts.includes(proper));
    });
  }

  /** `path`, or the `default_` file that stands in for it. */
  get readFrom(): string {
    return this.#readFrom;
  }

  /** Whether it could not be read at the start. */
  get isBroken(): boolean {
    return this.#isBroken;
  }

  /** Whether a broken file might hold something that matches `pattern`. */
  mayContain(pattern: RegExp): boolean {
    return this.#isBroken && (!this.#lastBytes || pattern.test(decodeText(this.#lastBytes).text));
  }

  /** The keys and values of the object at `at` as they were typed, so a key may come twice. */
  entriesAt(at: Location): [string, unknown][] {
    return this.#json.entriesAt(at);
  }

  /** The value of `key` if it fits `schema`. One that does not is reported with its line. */
  read<Value>(key: string, schema: z.ZodType<Value>): Value | undefined {
    return this.values[key] === undefined ? undefined : this.check([key], this.values[key], schema);
  }

  /** The list at `key`. Anything else there is reported, and counts as empty. */
  readList(key: string): unknown[] {
    const list = this.values[key] ?? [];
    if (Array.isArray(list)) return list;
    this.warnIgnored([key], `${key} must be a list, in [ and ].`);
    return [];
  }

  /** `value`, which stands at `at`, if it fits `schema`. One that does not is reported with its line. */
  check<Value>(at: Location, value: unknown, schema: z.ZodType<Value>): Value | undefined {
    const result = schema.safeParse(value);
    const issue = result.error?.issues[0];
    if (issue) {
      const where = [...at, ...issue.path.filter((step) => typeof step !== "symbol")];
      this.warnIgnored(where, `${where.join(".")}: ${issue.message}.`);
    }
    return result.data;
  }

  /** Reports the near misses and conflicts among the keys of the object at `at`. */
  reportNearMisses(at: Location, { unknown, conflicts }: KeyMatch): void {
    for (const miss of unknown) if (miss.likely) this.warnIgnored([...at, miss.key], describeUnknown(miss));
    for (const key of conflicts)
      this.warn([...at, key], `${describeConflict(key)} This line is the one read.`);
  }

  /** Reports a value that is being ignored. */
  warnIgnored(at: Location, reason: string): void {
    this.warn(at, `${reason} It is ignored.`);
  }

  warn(at: Location, message: string): void {
    this.log.warn(`${this.placeOf(at)}: ${message}`);
  }

  /** The file and the line, for a message. */
  placeOf(at: Location): string {
    return `${this.#readFrom}, line ${this.#json.lineOf(at)}`;
  }

  /** Reads the file as it is now, and throws if it is broken. */
  async reread(): Promise<void> {
    for (const file of [this.path, this.#fallback]) {
      const bytes = await readIfPresent(file);
      if (!bytes) continue;
      this.#lastBytes = bytes;
      this.#setContent(JsonText.decode(bytes, file));
      this.#readFrom = file;
      return;
    }
    this.#setContent(EMPTY);
  }

  /** Sets keys, and deletes those given as `undefined`. The rest stays, edits made by hand meanwhile included. */
  save(patch: Readonly<Record<string, unknown>>, mode?: number): Promise<void> {
    return this.#writes.run(async () => {
      await this.reread().catch((error: unknown) => {
        throw new UnavailableError(`Nothing was saved. ${messageOf(error)}`);
      });
      await writeAtomically(this.path, this.#json.patched(patch, this.knownKeys), mode);
      await this.reread();
    });
  }

  /**
   * Renames the file to `X.json.removed`, so that a mistake can be undone. A new file takes over the `kept` keys
   * as they were typed, and `added`.
   */
  remove(kept: readonly string[] = [], added: Readonly<Record<string, unknown>> = {}): Promise<void> {
    return this.#writes.run(async () => {
      await rename(this.path, `${this.path}.removed`).catch((error: unknown) => {
        if (systemCodeOf(error) !== "ENOENT")
          throw new UnavailableError(`Cannot remove ${this.path}: ${messageOf(error)}`);
      });
      if (kept.length === 0) return;
      const text = this.#json.excerpt((key) => properSpelling(key, kept) !== undefined, added);
      await writeAtomically(this.path, text);
      await this.reread();
    });
  }

  #setContent(json: JsonText): void {
    this.#json = json;
    this.#keys = matchKeys(json.entriesAt([]), this.knownKeys, this.synonyms);
  }
}

async function readIfPresent(file: string): Promise<Buffer | undefined> {
  try {
    if ((await stat(file)).size > MAX_FILE_BYTES) throw new Error("it is larger than 1 MiB");
    return await readFile(file);
  } catch (error) {
    if (systemCodeOf(error) === "ENOENT") return undefined;
    throw new UnavailableError(
      `Cannot read ${file} (${systemCodeOf(error) ?? messageOf(error)}). Correct that, and restart.`,
    );
  }
}
