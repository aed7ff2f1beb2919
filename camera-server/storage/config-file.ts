import { readFile, rename, stat } from "node:fs/promises";
import path from "node:path";
import type { z } from "zod";
import { UnavailableError, messageOf, systemCodeOf } from "../../core/errors";
import type { Log } from "../../core/log";
import { writeAtomically } from "../../core/util/atomic-write";
import { JsonText } from "./json-text";

const MAX_FILE_BYTES = 2 ** 20;
const EMPTY = JsonText.decode(Buffer.alloc(0), "");

/**
 * One of the JSON files in the data directory. As on the firmware, a missing `X.json` falls back to
 * `default_X.json`. A broken file is reported, counts as empty, and is never overwritten.
 */
export class ConfigFile {
  readonly path: string;
  readonly #fallback: string;
  #json = EMPTY;
  #readFrom: string;
  #isBroken = false;
  #turn: Promise<unknown> = Promise.resolve();

  static async load(dataDir: string, name: string, log: Log): Promise<ConfigFile> {
    const file = new ConfigFile(dataDir, name, log);
    await file.reread().catch((error: unknown) => {
      file.#isBroken = true;
      log.error(`${messageOf(error)} Until then it is not used.`);
    });
    return file;
  }

  private constructor(
    dataDir: string,
    name: string,
    private readonly log: Log,
  ) {
    this.path = this.#readFrom = path.join(dataDir, `${name}.json`);
    this.#fallback = path.join(dataDir, `default_${name}.json`);
  }

  get values(): Readonly<Record<string, unknown>> {
    return this.#json.values;
  }

  /** Whether it could not be read at the start. */
  get isBroken(): boolean {
    return this.#isBroken;
  }

  /** The value of `key` if it fits `schema`. One that does not is reported with its line. */
  read<Value>(key: string, schema: z.ZodType<Value>): Value | undefined {
    return this.values[key] === undefined ? undefined : this.#check([key], this.values[key], schema);
  }

  /** The entries of the list at `key` that fit `schema`; `undefined` in the place of each that does not. */
  readEach<Value>(key: string, schema: z.ZodType<Value>): (Value | undefined)[] {
    const list = this.values[key] ?? [];
    if (Array.isArray(list)) return list.map((entry, index) => this.#check([key, index], entry, schema));
    this.complain([key], `${key} must be a list, in [ and ].`);
    return [];
  }

  /** Reports a value that is being ignored. */
  complain(at: (string | number)[], reason: string): void {
    this.log.warn(`${this.#readFrom}, line ${this.#json.lineOf(at)}: ${reason} It is ignored.`);
  }

  /** Reads the file as it is now, and throws if it is broken. */
  async reread(): Promise<void> {
    for (const file of [this.path, this.#fallback]) {
      const bytes = await readIfPresent(file);
      if (!bytes) continue;
      this.#json = JsonText.decode(bytes, file);
      this.#readFrom = file;
      return;
    }
    this.#json = EMPTY;
  }

  /** Sets keys, and deletes those given as `undefined`. The rest stays, edits made by hand meanwhile included. */
  save(patch: Readonly<Record<string, unknown>>, mode?: number): Promise<void> {
    return this.#inTurn(async () => {
      await this.reread().catch((error: unknown) => {
        throw new UnavailableError(`Nothing was saved. ${messageOf(error)}`);
      });
      await writeAtomically(this.path, this.#json.patched(patch), mode);
      await this.reread();
    });
  }

  /** Sets the file aside as `X.json.removed`, so that a slip can be undone. */
  remove(): Promise<void> {
    return this.#inTurn(() =>
      rename(this.path, `${this.path}.removed`).catch((error: unknown) => {
        if (systemCodeOf(error) !== "ENOENT")
          throw new UnavailableError(`Cannot remove ${this.path}: ${messageOf(error)}`);
      }),
    );
  }

  #check<Value>(at: (string | number)[], value: unknown, schema: z.ZodType<Value>): Value | undefined {
    const result = schema.safeParse(value);
    const issue = result.error?.issues[0];
    if (issue) {
      const where = [...at, ...issue.path.filter((step) => typeof step !== "symbol")];
      this.complain(where, `${where.join(".")}: ${issue.message}.`);
    }
    return result.data;
  }

  #inTurn(work: () => Promise<void>): Promise<void> {
    const done = this.#turn.then(work);
    this.#turn = done.catch(() => undefined);
    return done;
  }
}

async function readIfPresent(file: string): Promise<Buffer | undefined> {
  try {
    if ((await stat(file)).size > MAX_FILE_BYTES) throw new Error("it is larger than 1 MiB");
    return await readFile(file);
  } catch (error) {
    if (systemCodeOf(error) === "ENOENT") return undefined;
    throw new UnavailableError(
      `Cannot read ${file} (${systemCodeOf(error) ?? messageOf(error)}). Correct or delete it.`,
    );
  }
}
