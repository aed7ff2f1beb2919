import { BusyError } from "../../core/errors";

const FREE_FAILURES = 5;
const LONGEST_WAIT_MS = 30_000;
const FORGET_AFTER_MS = 15 * 60_000;
/** An address that has logged in is spared the wait, until this many different guesses have come from it. */
const GUESSES_BESIDE_A_LOGIN = 100;
const MAX_ADDRESSES = 1000;
const OVERFLOW = "others";

interface Failures {
  count: number;
  waitUntil: number;
  guesses: number;
  lastGuess?: string;
}

export class TooManyLoginsError extends BusyError {
  constructor(readonly seconds: number) {
    super(`There have been too many wrong logins. Try again in ${seconds} s.`);
  }
}

/** Makes an address wait, twice as long each time, once it has failed to log in a few times. */
export class Throttle {
  readonly #failures = new Map<string, Failures>();
  readonly #loggedIn = new Set<string>();

  constructor(private readonly now: () => number = () => performance.now()) {}

  /** Throws while `address` must wait: for a right guess too, or the answer would give it away. */
  admit(address: string, guess: string, isRight: boolean): void {
    const failures = this.#failures.get(this.#keyOf(address));
    if (!failures || failures.waitUntil <= this.now()) return;
    if (isRight && this.#loggedIn.has(address) && failures.guesses < GUESSES_BESIDE_A_LOGIN) return;
    countGuess(failures, guess);
    throw new TooManyLoginsError(Math.ceil((failures.waitUntil - this.now()) / 1000));
  }

  succeeded(address: string): void {
    if (this.#loggedIn.size >= MAX_ADDRESSES) this.#loggedIn.clear();
    this.#loggedIn.add(address);
  }

  failed(address: string, guess: string): void {
    const now = this.now();
    for (const [key, { waitUntil }] of this.#failures)
      if (now - waitUntil > FORGET_AFTER_MS) this.#failures.delete(key);
    const key = this.#keyOf(address);
    const failures = this.#failures.get(key) ?? { count: 0, waitUntil: 0, guesses: 0 };
    const excess = ++failures.count - FREE_FAILURES;
    failures.waitUntil = now + (excess < 0 ? 0 : Math.min(1000 * 2 ** excess, LONGEST_WAIT_MS));
    countGuess(failures, guess);
    this.#failures.set(key, failures);
  }

  /** Once the table is full, newcomers share one entry, so that changing address gains nothing. */
  #keyOf(address: string): string {
    return this.#failures.has(address) || this.#failures.size < MAX_ADDRESSES ? address : OVERFLOW;
  }
}

/** A forgotten recorder that repeats an old password is not guessing. */
function countGuess(failures: Failures, guess: string): void {
  if (guess !== failures.lastGuess) failures.guesses++;
  failures.lastGuess = guess;
}
