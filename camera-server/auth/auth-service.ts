import { createHash, randomBytes } from "node:crypto";
import { setMaxListeners } from "node:events";
import { unwatchFile, watchFile } from "node:fs";
import { RefusedError, messageOf } from "../../core/errors";
import type { Log } from "../../core/log";
import { TaskQueue } from "../../core/util/task-queue";
import { accessFileIn, readAccess, writeAccess } from "./access-file";
import type { StoredAccess } from "./access-file";
import { LoginCheck } from "./login-check";
import type { AccessGrant } from "./access-grant";
import { faultOf, hashOf, inventPassword, loginNotice } from "./password";
import type { Login } from "./password";
import { LoginThrottle } from "./login-throttle";

const MAX_TOKENS = 100;

export interface AuthOptions {
  dataDir: string;
  /** The password for this run, in place of the stored one. */
  password?: string;
  noAuth?: boolean;
  /** Public view for this run, whatever is stored. */
  publicView?: boolean;
  /** A board's login from conn.json, taken over when none is stored. */
  seed?: Login;
}

export interface TokenInfo {
  id: string;
  name: string;
  created: string;
}

/** The login in a board's conn.json. */
export function loginIn({ user, pwd }: Readonly<Record<string, unknown>>): Login {
  return {
    user: typeof user === "string" && user ? user : undefined,
    password: typeof pwd === "string" ? pwd : undefined,
  };
}

function newGrant(level: AccessGrant["level"]): AccessGrant & { revoke(): void } {
  const controller = new AbortController();
  setMaxListeners(0, controller.signal);
  return { level, revoked: controller.signal, revoke: () => controller.abort() };
}

// A token is 192 random bits, so a quick hash is as safe as a slow one.
const sha256 = (token: string): string => createHash("sha256").update(token).digest("hex");

/** Decides who has access, from the login, the view tokens and public view, as kept in access.json. */
export class AuthService {
  /** What every request is granted under `--no-auth`. */
  readonly openGrant: AccessGrant | undefined;
  readonly #throttle = new LoginThrottle();
  readonly #tokenGrants = new Map<string, ReturnType<typeof newGrant>>();
  #publicGrant: ReturnType<typeof newGrant> | undefined;
  #loginGrant = newGrant("full");
  #check: LoginCheck;
  #passwordOverride: string | undefined;
  readonly #fileTasks = new TaskQueue();

  private constructor(
    private readonly file: string,
    private stored: StoredAccess,
    private readonly options: AuthOptions,
    private readonly log: Log,
  ) {
    this.openGrant = options.noAuth ? newGrant("full") : undefined;
    this.#passwordOverride = options.password;
    this.#check = new LoginCheck(stored.user, options.password ?? stored.password, this.#throttle);
    this.#apply(stored);
    // `swivelcam reset-password` writes the file from another process.
    watchFile(file, { interval: 1000, persistent: false }, this.#reload);
  }

  /** Where no password is given or stored, it takes the board's, or makes one and prints it. */
  static async open(options: AuthOptions, log: Log): Promise<AuthService> {
    const file = accessFileIn(options.dataDir);
    const auth = new AuthService(file, await readAccess(file), options, log);
    const { seed } = options;
    if (options.noAuth) {
      log.warn("There is no password: anyone who can reach this camera can watch and steer it.");
    } else if (options.password === undefined && !auth.stored.password) {
      if (seed?.password && !faultOf(seed)) {
        await auth.setLogin(seed);
        log.info("The login is now the one from conn.json. Delete pwd there: only its hash is needed.");
      } else {
        const password = inventPassword();
        await auth.setLogin({ password });
        process.stdout.write(loginNotice(auth.user, password));
      }
    }
    return auth;
  }

  get user(): string {
    return this.stored.user;
  }

  /** What every request is granted while public view is on. */
  get publicGrant(): AccessGrant | undefined {
    return this.#publicGrant;
  }

  get tokens(): TokenInfo[] {
    return this.stored.tokens.map(({ id, name, created }) => ({ id, name, created }));
  }

  async grantForLogin(authorization: string | undefined, address: string): Promise<AccessGrant | undefined> {
    const grant = this.#loginGrant;
    return (await this.#check.admits(authorization, address)) && !grant.revoked.aborted ? grant : undefined;
  }

  grantForSession(session: string | undefined): AccessGrant | undefined {
    return this.#check.isValidSession(session) ? this.#loginGrant : undefined;
  }

  grantForToken(token: string): AccessGrant | undefined {
    return this.#tokenGrants.get(sha256(token));
  }

  newSession(): string {
    return this.#check.newSession();
  }

  /** Stores and applies a login, which ends the streams, sockets and sessions of the old one. */
  setLogin({ user, password }: Login): Promise<void> {
    return this.change({ user, password });
  }

  /** Changes the login and public view together, or neither. */
  async change({ user, password, publicView }: Login & { publicView?: boolean }): Promise<void> {
    const fault = faultOf({ user, password });
    if (fault) throw fault;
    if (publicView === false && this.options.publicView)
      throw new RefusedError("The server runs with --public-view. Start it without that flag.");
    await this.#update(async (stored) => ({
      ...stored,
      user: user ?? stored.user,
      password: password === undefined ? stored.password : await hashOf(password),
      public_view: publicView ?? stored.public_view,
    }));
  }

  /** The token itself is given only here. */
  async createToken(name: string): Promise<TokenInfo & { token: string }> {
    const token = randomBytes(24).toString("base64url");
    const info = { id: randomBytes(6).toString("hex"), name, created: new Date().toISOString() };
    await this.#update((stored) => {
      if (stored.tokens.length >= MAX_TOKENS)
        throw new RefusedError(`There are ${MAX_TOKENS} tokens already. Revoke one first.`);
      return { ...stored, tokens: [...stored.tokens, { ...info, sha256: sha256(token) }] };
    });
    return { ...info, token };
  }

  revokeToken(id: string): Promise<void> {
    return this.#update((stored) => ({
      ...stored,
      tokens: stored.tokens.filter((token) => token.id !== id),
    }));
  }

  async close(): Promise<void> {
    unwatchFile(this.file, this.#reload);
    await this.#fileTasks.drain();
  }

  readonly #reload = (): void => {
    this.#fileTasks
      .run(async () => this.#apply(await this.#read()))
      .catch((error: unknown) => this.log.warn(messageOf(error)));
  };

  /** A deleted file leaves the running server with the password that it has. */
  async #read(): Promise<StoredAccess> {
    const stored = await readAccess(this.file);
    return { ...stored, password: stored.password ?? this.stored.password };
  }

  #update(edit: (stored: StoredAccess) => StoredAccess | Promise<StoredAccess>): Promise<void> {
    return this.#fileTasks.run(async () => {
      const next = await edit(await this.#read());
      await writeAccess(this.file, next);
      this.#apply(next);
    });
  }

  #apply(next: StoredAccess): void {
    const hasNewPassword = next.password?.hash !== this.stored.password?.hash;
    if (hasNewPassword) this.#passwordOverride = undefined;
    if (hasNewPassword || next.user !== this.stored.user) {
      this.#check = new LoginCheck(next.user, this.#passwordOverride ?? next.password, this.#throttle);
      this.#throttle.forgetFailures();
      this.#loginGrant.revoke();
      this.#loginGrant = newGrant("full");
    }

    if (next.public_view || this.options.publicView) {
      this.#publicGrant ??= newGrant("view");
    } else {
      this.#publicGrant?.revoke();
      this.#publicGrant = undefined;
    }

    const hashes = new Set(next.tokens.map((token) => token.sha256));
    for (const hash of hashes)
      if (!this.#tokenGrants.has(hash)) this.#tokenGrants.set(hash, newGrant("view"));
    for (const [hash, grant] of this.#tokenGrants) {
      if (hashes.has(hash)) continue;
      this.#tokenGrants.delete(hash);
      grant.revoke();
    }
    this.stored = next;
  }
}
