import { withDeadline } from "../../core/util/deadline";
import type { Link } from "./active-connection";

/** How long a caller waits. The reading goes on, and serves the next one. */
export const LINK_WAIT_MS = 2000;

interface Reading {
  done: Promise<void>;
  /** Undefined while it runs. */
  outcome?: { at: number; succeeded: boolean };
}

/** Remembers the active connection, since each look costs three processes. */
export class LinkCache {
  #link: Link | undefined;
  #reading: Reading | undefined;
  #isKnown = false;

  constructor(private readonly read: () => Promise<Link | undefined>) {}

  /** Whether `get` has an answer from NetworkManager, even if that is "no connection". */
  get isKnown(): boolean {
    return this.#isKnown;
  }

  /** Reads anew after `maxAgeMs`, or `retryMs` after a failure. If that is slow, it gives what it last knew. */
  async get(maxAgeMs: number, retryMs: number): Promise<Link | undefined> {
    const outcome = this.#reading?.outcome;
    const isOld = outcome && performance.now() - outcome.at > (outcome.succeeded ? maxAgeMs : retryMs);
    if (!this.#reading || isOld) this.#reading = this.#start();
    await withDeadline(this.#reading.done, LINK_WAIT_MS, "nmcli is slow.").catch(() => undefined);
    return this.#link;
  }

  /** For when the connection has changed. A reading that is under way no longer counts. */
  clear(): void {
    this.#link = this.#reading = undefined;
    this.#isKnown = false;
  }

  #start(): Reading {
    const finish = (succeeded: boolean, link?: Link): void => {
      if (this.#reading !== reading) return;
      reading.outcome = { at: performance.now(), succeeded };
      this.#link = link;
      this.#isKnown = succeeded;
    };
    const reading: Reading = {
      done: this.read().then(
        (link) => finish(true, link),
        () => finish(false),
      ),
    };
    return reading;
  }
}
