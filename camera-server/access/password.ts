import { createHmac, randomBytes, randomInt, scrypt, timingSafeEqual } from "node:crypto";
import { mkdir, readFile, writeFile } from "node:fs/promises";
import path from "node:path";
import { z } from "zod";
import { RefusedError, systemCodeOf } from "../../core/errors";
import { readJson } from "../../core/protocol/messages";

const USER = "admin";
const FILE_NAME = "access.json";
const hashSchema = z.object({
  algorithm: z.literal("scrypt"),
  salt: z.base64(),
  hash: z.base64().length(44),
});
const fileSchema = z.object({ version: z.literal(1), password: hashSchema });
type PasswordHash = z.infer<typeof hashSchema>;

function derive(password: string, salt: Buffer): Promise<Buffer> {
  return new Promise((resolve, reject) => {
    scrypt(password.normalize(), salt, 32, (error, key) => (error ? reject(error) : resolve(key)));
  });
}

async function hashOf(password: string): Promise<PasswordHash> {
  const salt = randomBytes(16);
  const hash = await derive(password, salt);
  return { algorithm: "scrypt", salt: salt.toString("base64"), hash: hash.toString("base64") };
}

/** Three groups of letters and digits that cannot be mistaken for one another. */
function inventPassword(): string {
  const alphabet = "abcdefghjkmnpqrstuvwxyz23456789";
  const group = (): string => Array.from({ length: 4 }, () => alphabet[randomInt(alphabet.length)]).join("");
  return [group(), group(), group()].join("-");
}

/** Checks HTTP Basic logins against a salted hash. */
export class PasswordCheck {
  readonly #key = randomBytes(32);
  /** A keyed digest of the last accepted header, since scrypt is too slow to run for each request. */
  #accepted: Buffer | undefined;

  private constructor(private readonly stored: PasswordHash) {}

  static async of(password: string): Promise<PasswordCheck> {
    return new PasswordCheck(await hashOf(password));
  }

  /** Uses the stored password. Where there is none, it makes one and calls `invented` with it. */
  static async load(dataDir: string, invented: (password: string) => void): Promise<PasswordCheck> {
    const file = path.join(dataDir, FILE_NAME);
    try {
      const stored = readJson(fileSchema, await readFile(file));
      if (!stored)
        throw new RefusedError(`${file} is damaged. Delete it, and the next start makes a new password.`);
      return new PasswordCheck(stored.password);
    } catch (error) {
      if (systemCodeOf(error) !== "ENOENT") throw error;
    }
    const password = inventPassword();
    const hash = await hashOf(password);
    await mkdir(dataDir, { recursive: true });
    await writeFile(file, `${JSON.stringify({ version: 1, password: hash }, null, 2)}\n`, { mode: 0o600 });
    invented(password);
    return new PasswordCheck(hash);
  }

  async admits(authorization: string | undefined): Promise<boolean> {
    const encoded = /^Basic +(\S+)$/i.exec(authorization ?? "")?.[1];
    if (!encoded) return false;
    const digest = createHmac("sha256", this.#key).update(encoded).digest();
    if (this.#accepted && timingSafeEqual(digest, this.#accepted)) return true;

    const [user, ...rest] = Buffer.from(encoded, "base64").toString().split(":");
    const hash = await derive(rest.join(":"), Buffer.from(this.stored.salt, "base64"));
    if (!timingSafeEqual(hash, Buffer.from(this.stored.hash, "base64")) || user !== USER) return false;
    this.#accepted = digest;
    return true;
  }
}
