import { readFile } from "node:fs/promises";
import path from "node:path";
import { z } from "zod";
import { RefusedError, systemCodeOf } from "../../core/errors";
import { readJson } from "../../core/protocol/messages";
import { writeAtomically } from "../../core/util/atomic-write";
import { DEFAULT_USER, passwordHashSchema } from "./password";

const accessSchema = z.looseObject({
  version: z.literal(1),
  user: z.string().default(DEFAULT_USER),
  password: passwordHashSchema.optional(),
  public_view: z.boolean().default(false),
  tokens: z
    .array(z.object({ id: z.string(), name: z.string(), created: z.string(), sha256: z.string() }))
    .default([]),
});
export type StoredAccess = z.infer<typeof accessSchema>;

export function accessFileIn(dataDir: string): string {
  return path.join(dataDir, "access.json");
}

export async function readAccess(file: string): Promise<StoredAccess> {
  try {
    const stored = readJson(accessSchema, await readFile(file));
    if (stored) return stored;
  } catch (error) {
    if (systemCodeOf(error) === "ENOENT") return accessSchema.parse({ version: 1 });
    throw error;
  }
  throw new RefusedError(`${file} is damaged. Delete it, and the next start makes a new password.`);
}

export async function writeAccess(file: string, access: StoredAccess): Promise<void> {
  await writeAtomically(file, `${JSON.stringify(access, null, 2)}\n`, 0o600);
}
