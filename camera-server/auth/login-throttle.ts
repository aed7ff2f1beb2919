import { BusyError } from "../../core/errors";

const FAILURES_BEFORE_DELAY = 5;
const MAX_WAIT_MS = 30_000;
const FORGET_AFTER_MS = 15 * 60_000;
/** An address that has logged in need not wait, until this many different guesses have come from it. */
const MAX_GUESSES_AFTER_LOGIN = 100;
/** For each address. Far more than a house has old passwords; one that drops out merely counts again. */
const MAX_REMEMBERED_GUESSES = 32;
const MAX_ADDRESSES = 1000;
const OVERFLOW = "others";

interface Failures {
  count: number;
  waitUntil: number;
  guesses: number;
  /** Digests of the latest guesses, oldest first. True once one has been checked and found wrong. */
  recent: Map<string, boolean>;
}

export class TooManyLoginsError extends BusyError {
  constructor(readonly seconds: number) {
    super(`There have been too many wrong logins. Try again in ${seconds} s.`);
  }
}

/**
 * Makes an address wait, twice as long each time, once it has tried a few different wrong logins.
 * A forgotten dashboard that repeats an old password is not guessing, so a repeat counts for nothing.
 */
export class LoginThrottle {
  readonly #failures = new Map<string, Failures>();
  readonly #loggedIn = new Set<string>();

  constructor(private readonly now: () => number = () => performance.now()) {}

  /** Throws while `address` must wait: for a right or repeated guess too, or the answer would give it away. */
  admit(address: string, guess: string, isRight: boolean): void {
    const failures = this.#failures.get(this.#keyOf(address));
    if (!failures || failures.waitUntil <= this.now()) return;
    if (isRight && this.#loggedIn.has(address) && failures.guesses < MAX_GUESSES_AFTER_LOGIN) return;
    countGuess(failures, guess);
    throw new TooManyLoginsError(Math.ceil((failures.waitUntil - this.now()) / 1000));
  }

  /** Whether this address has had this guess checked before, so that it needs no second check. */
  isKnownWrong(address: string, guess: string): boolean {
    return this.#failures.get(this.#keyOf(address))?.recent.get(guess) === true;
  }

  /** For a new login, about which the earlier guesses say nothing. */
  forgetFailures(): void {
    this.#failures.clear();
  }

  succeeded(address: string): void {
    if (this.#loggedIn.size >= MAX_ADDRESSES) this.#loggedIn.clear();
    this.#loggedIn.add(address);
  }

  failed(address: string, guess: string): void {
    if (this.isKnownWrong(address, guess)) return;
    const now = this.now();
    for (const [key, { waitUntil }] of this.#failures)
      if (now - waitUntil > FORGET_AFTER_MS) this.#failures.delete(key);
    const key = this.#keyOf(address);
    const failures = this.#failures.get(key) ?? {
      count: 0,
      waitUntil: 0,
      guesses: 0,
      recent: new Map<string, boolean>(),
    };
    const excess = ++failures.count - FAILURES_BEFORE_DELAY;
    failures.waitUntil = now + (excess < 0 ? 0 : Math.min(1000 * 2 ** excess, MAX_WAIT_MS));
    countGuess(failures, guess);
    failures.recent.set(guess, true);
    this.#failures.set(key, failures);
  }

  /** Once the table is full, newcomers share one entry, so that changing address gains nothing. */
  #keyOf(address: string): string {
    return this.#failures.has(address) || this.#failures.size < MAX_ADDRESSES ? address : OVERFLOW;
  }
}

function countGuess(failures: Failures, guess: string): void {
  const { recent } = failures;
  if (recent.has(guess)) return;
  failures.guesses++;
  const [oldest = ""] = recent.keys();
  if (recent.size >= MAX_REMEMBERED_GUESSES) recent.delete(oldest);
  recent.set(guess, false);
}
