import { messageOf } from "../../core/errors";
import type { Log } from "../../core/log";

interface Closable {
  close(): unknown;
}

/** Closes what was opened, last first. One failure does not keep the rest open. */
export class Teardown {
  readonly #opened: Closable[] = [];

  constructor(private readonly log: Log) {}

  add<Opened extends Closable>(opened: Opened): Opened {
    this.#opened.push(opened);
    return opened;
  }

  async close(): Promise<void> {
    for (const opened of this.#opened.splice(0).reverse()) {
      try {
        await opened.close();
      } catch (error) {
        this.log.warn(`Something did not close cleanly: ${messageOf(error)}`);
      }
    }
  }
}
