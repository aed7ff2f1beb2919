import { createHash, randomBytes } from "node:crypto";
import type { Login } from "./address";

/** The realms of the abratchik firmware, and the login that it ships with. */
const FIRMWARE_REALMS = ["asyncesp", "Login Required"];
const FIRMWARE_LOGIN: Login = { username: "admin", password: "admin" };
const HASHES = new Map([
  ["MD5", "md5"],
  ["SHA-256", "sha256"],
]);

type Challenge = Partial<Record<string, string>>;

function digestChallengeIn(header: string): Challenge | undefined {
  const parameters = /(?:^|,)\s*Digest\s+(.*?)(?=,\s*(?:Basic|Digest|Bearer)\s|$)/i.exec(header)?.[1];
  if (parameters === undefined) return undefined;
  const challenge: Challenge = {};
  for (const [, key = "", quoted, bare] of parameters.matchAll(/(\w+)=(?:"((?:[^"\\]|\\.)*)"|([^\s,]*))/g)) {
    challenge[key.toLowerCase()] = quoted?.replace(/\\(.)/g, "$1") ?? bare;
  }
  return challenge;
}

/** Answers Basic and Digest challenges. The password goes only to a camera that has asked, in the way it asked. */
export class Authorization {
  #scheme: "basic" | Challenge | undefined;
  #uses = 0;

  constructor(private login: Login | undefined) {}

  /** Takes up the challenge of a 401, and says whether another try could do better. */
  learn(header: string | string[] | undefined): boolean {
    const digest = digestChallengeIn([header ?? ""].flat().join(", "));
    if (FIRMWARE_REALMS.includes(digest?.realm ?? "")) this.login ??= FIRMWARE_LOGIN;
    const wasSentAlready = !digest && this.#scheme === "basic";
    this.#scheme = digest ?? "basic";
    this.#uses = 0;
    return this.login !== undefined && !wasSentAlready;
  }

  headersFor(path: string): { authorization?: string } {
    if (!this.login || !this.#scheme) return {};
    if (this.#scheme !== "basic") return { authorization: this.#digest(this.#scheme, this.login, path) };
    return {
      authorization: `Basic ${Buffer.from(`${this.login.username}:${this.login.password}`).toString("base64")}`,
    };
  }

  #digest({ realm = "", nonce = "", opaque, qop, algorithm }: Challenge, login: Login, uri: string): string {
    const hashName = HASHES.get(algorithm?.toUpperCase() ?? "") ?? "md5";
    const hash = (...parts: string[]): string => createHash(hashName).update(parts.join(":")).digest("hex");
    const nc = (++this.#uses).toString(16).padStart(8, "0");
    const cnonce = randomBytes(8).toString("hex");
    const secret = hash(login.username, realm, login.password);
    const response = hash(secret, nonce, ...(qop ? [nc, cnonce, "auth"] : []), hash("GET", uri));
    const quoted = Object.entries({
      // A header holds one byte a character, and the camera must see the UTF-8 that was hashed.
      username: Buffer.from(login.username).toString("latin1"),
      realm,
      nonce,
      uri,
      response,
      opaque,
      ...(qop && { cnonce }),
    })
      .filter((entry): entry is [string, string] => entry[1] !== undefined)
      .map(([key, value]) => `${key}="${value.replace(/["\\]/g, "\\$&")}"`);
    const bare = [...(qop ? ["qop=auth", `nc=${nc}`] : []), ...(algorithm ? [`algorithm=${algorithm}`] : [])];
    return `Digest ${[...quoted, ...bare].join(", ")}`;
  }
}
