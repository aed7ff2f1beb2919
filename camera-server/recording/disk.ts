import { statfs } from "node:fs/promises";
import path from "node:path";
import { CameraError, UnavailableError, messageOf } from "../../core/errors";
import { isDiskFull } from "../../core/media/mp4/seal";

/** Clips leave this much of a disk alone, because the system and our settings usually live on it too. */
const RESERVE = { bytes: 100e6, share: 0.05 };
const FULL = "The disk is full. Delete some clips, or lower keep_mb or keep_days.";

/** Of the disk that holds `folder`, or will once it is made. Undefined where the system does not say. */
export async function spaceAt(folder: string): Promise<{ free: number; size: number } | undefined> {
  try {
    const { bavail, blocks, bsize } = await statfs(folder);
    return blocks > 0 ? { free: bavail * bsize, size: blocks * bsize } : undefined;
  } catch {
    const parent = path.dirname(folder);
    return parent === folder ? undefined : spaceAt(parent);
  }
}

export async function checkRoom(folder: string, bytes: number): Promise<void> {
  const space = await spaceAt(folder);
  if (space && space.free - bytes < Math.min(RESERVE.bytes, space.size * RESERVE.share))
    throw new UnavailableError(FULL);
}

export function diskFailure(cause: unknown): CameraError {
  if (cause instanceof CameraError) return cause;
  const other = `Cannot write to the folder of clips. Check its disk and its permissions. ${messageOf(cause)}`;
  return new UnavailableError(isDiskFull(cause) ? FULL : other, { cause });
}
