import { mkdir, open, realpath, rename, rm, stat } from "node:fs/promises";
import path from "node:path";
import { UnavailableError, messageOf, systemCodeOf } from "../errors";

const HINTS: Readonly<Record<string, string>> = {
  ENOSPC: "The disk is full: free some space.",
  EACCES: "Give this program's user the right to write there.",
  EROFS: "The file system is read-only: keep the data elsewhere.",
};

/**
 * After a crash or a power cut, the file is whole: either as it was or as given. Without `mode` it keeps its
 * permissions. Writes to one file must not overlap.
 */
export async function writeAtomically(file: string, text: string, mode?: number): Promise<void> {
  const target = await realpath(file).catch(() => file);
  const tempFile = `${target}.draft`;
  try {
    await mkdir(path.dirname(target), { recursive: true });
    const permissions = mode ?? (await stat(target).catch(() => undefined))?.mode ?? 0o644;
    await rm(tempFile, { force: true });
    const handle = await open(tempFile, "wx", permissions & 0o777);
    try {
      await handle.writeFile(text);
      await handle.sync();
    } finally {
      await handle.close();
    }
    await rename(tempFile, target);
    const folder = await open(path.dirname(target), "r");
    await folder.sync().finally(() => folder.close());
  } catch (cause) {
    await rm(tempFile, { force: true }).catch(() => undefined);
    const hint = HINTS[systemCodeOf(cause) ?? ""] ?? messageOf(cause);
    throw new UnavailableError(`Cannot write ${file}. ${hint}`, { cause });
  }
}
