import { randomBytes, randomInt, scrypt, timingSafeEqual } from "node:crypto";
import { z } from "zod";
import { RefusedError } from "../../core/errors";

export const DEFAULT_USER = "admin";
const FIRMWARE_PASSWORD = "admin";

export const passwordHashSchema = z.object({
  algorithm: z.literal("scrypt"),
  salt: z.base64(),
  hash: z.base64().length(44),
});
export type PasswordHash = z.infer<typeof passwordHashSchema>;

export interface Login {
  user?: string;
  password?: string;
}

function derive(password: string, salt: Buffer): Promise<Buffer> {
  return new Promise((resolve, reject) => {
    scrypt(password.normalize(), salt, 32, (error, key) => (error ? reject(error) : resolve(key)));
  });
}

export async function hashOf(password: string): Promise<PasswordHash> {
  const salt = randomBytes(16);
  const hash = await derive(password, salt);
  return { algorithm: "scrypt", salt: salt.toString("base64"), hash: hash.toString("base64") };
}

export async function matchesHash(password: string, { salt, hash }: PasswordHash): Promise<boolean> {
  return timingSafeEqual(await derive(password, Buffer.from(salt, "base64")), Buffer.from(hash, "base64"));
}

/** Three groups of letters and digits that cannot be mistaken for one another. */
export function inventPassword(): string {
  const alphabet = "abcdefghjkmnpqrstuvwxyz23456789";
  const group = (): string => Array.from({ length: 4 }, () => alphabet[randomInt(alphabet.length)]).join("");
  return [group(), group(), group()].join("-");
}

/** What is wrong with a login that is to be stored, if anything. It never quotes the password. */
export function faultOf({ user, password }: Login): RefusedError | undefined {
  const refuse = (parameter: string, accepts: string): RefusedError =>
    new RefusedError(`The ${parameter} must be ${accepts}.`, { parameter, accepts });
  if (user !== undefined && !/^[^:\p{Cc}]{1,64}$/u.test(user))
    return refuse("user", "1 to 64 characters, without a colon");
  if (password !== undefined && !/^\P{Cc}{1,256}$/u.test(password))
    return refuse("password", "1 to 256 characters on one line");
  if (password === FIRMWARE_PASSWORD) return refuse("password", "other than the firmware's well-known one");
  return undefined;
}

export function loginNotice(user: string, password: string): string {
  return `User: ${user}\nPassword: ${password}\nNote the password now: it is not shown again.\n`;
}
