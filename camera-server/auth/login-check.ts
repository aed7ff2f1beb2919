import { createHmac, randomBytes, timingSafeEqual } from "node:crypto";
import { TaskQueue } from "../../core/util/task-queue";
import { matchesHash } from "./password";
import type { PasswordHash } from "./password";
import { TooManyLoginsError } from "./login-throttle";
import type { LoginThrottle } from "./login-throttle";

const MAX_WAITING_CHECKS = 8;
export const SESSION_SECONDS = 7 * 24 * 3600;

/** Checks HTTP Basic logins against one user and password, and signs the session cookies of that login. */
export class LoginCheck {
  /** New with each login, so that a guess that was wrong before a change is checked again after it. */
  readonly #key = randomBytes(32);
  /** A keyed digest of the right login. Once it is known, scrypt never runs again. */
  #validDigest: string | undefined;
  readonly #waiting = new Map<string, Promise<boolean>>();
  readonly #queue = new TaskQueue();

  constructor(
    private readonly user: string,
    private readonly password: string | PasswordHash | undefined,
    private readonly throttle: LoginThrottle,
  ) {
    if (typeof password === "string") this.#validDigest = this.#sign("login", `${user}:${password}`);
  }

  async admits(authorization: string | undefined, address: string): Promise<boolean> {
    const encoded = /^Basic +(\S+)$/i.exec(authorization ?? "")?.[1];
    if (!encoded) return false;
    const login = Buffer.from(encoded, "base64").toString();
    const guess = this.#sign("login", login);
    if (this.#validDigest) return this.#verify(login, guess, address);

    this.throttle.admit(address, guess, false);
    if (this.throttle.isKnownWrong(address, guess)) return false;

    // One check runs at a time, as each needs 16 MB. Equal ones, such as a page's first requests, share a result.
    const id = `${address} ${guess}`;
    let check = this.#waiting.get(id);
    if (!check) {
      if (this.#waiting.size >= MAX_WAITING_CHECKS) throw new TooManyLoginsError(1);
      check = this.#queue
        .run(() => this.#verify(login, guess, address))
        .finally(() => this.#waiting.delete(id));
      this.#waiting.set(id, check);
    }
    return check;
  }

  newSession(): string {
    const expiry = String(Date.now() + SESSION_SECONDS * 1000);
    return `${expiry}.${this.#sign("session", expiry)}`;
  }

  isValidSession(session: string | undefined): boolean {
    const [expiry = "", signature = ""] = session?.split(".") ?? [];
    return Number(expiry) > Date.now() && areEqual(signature, this.#sign("session", expiry));
  }

  async #verify(login: string, guess: string, address: string): Promise<boolean> {
    this.throttle.admit(address, guess, areEqual(guess, this.#validDigest));
    if (!this.#validDigest && typeof this.password === "object") {
      const [user = "", ...rest] = login.split(":");
      const isRight = await matchesHash(rest.join(":"), this.password);
      if (isRight && user.normalize() === this.user.normalize()) this.#validDigest = guess;
    }
    const isRight = areEqual(guess, this.#validDigest);
    if (isRight) this.throttle.succeeded(address);
    else this.throttle.failed(address, guess);
    return isRight;
  }

  #sign(purpose: "login" | "session", text: string): string {
    return createHmac("sha256", this.#key).update(`${purpose} ${text.normalize()}`).digest("base64url");
  }
}

function areEqual(one: string, other = ""): boolean {
  const [left, right] = [Buffer.from(one), Buffer.from(other)];
  return left.length === right.length && timingSafeEqual(left, right);
}
