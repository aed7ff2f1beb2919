import { readFile } from "node:fs/promises";
import path from "node:path";
import { z } from "zod";
import { RefusedError, systemCodeOf } from "../../core/errors";
import { readJson } from "../../core/protocol/messages";
import { writeAtomically } from "../../core/util/atomic-write";
import { DEFAULT_USER, passwordHashSchema } from "./password";

export const tokenSchema = z.object({
  id: z.string(),
  name: z.string(),
  created: z.string(),
  sha256: z.string(),
});
const accessSchema = z.looseObject({
  version: z.literal(1),
  user: z.string().default(DEFAULT_USER),
  password: passwordHashSchema.optional(),
  public_view: z.boolean().default(false),
  tokens: z.array(tokenSchema).default([]),
});
export type StoredAccess = z.infer<typeof accessSchema>;

export class DamagedAccessError extends RefusedError {}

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
  throw new DamagedAccessError(
    `${file} is damaged. To mend it and get a new password, run: swivelcam reset-password --data-dir ${JSON.stringify(path.dirname(file))}`,
  );
}

export async function writeAccess(file: string, access: StoredAccess): Promise<void> {
  await writeAtomically(file, `${JSON.stringify(access, null, 2)}\n`, 0o600);
}
