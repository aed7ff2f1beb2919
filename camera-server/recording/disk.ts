import { statfs } from "node:fs/promises";
import path from "node:path";
import { CameraError, UnavailableError, messageOf } from "../../core/errors";
import { isDiskFull } from "../../core/mp4/seal";

/** Clips leave this much of a disk alone, because the system and our settings usually live on it too. */
const RESERVE = { bytes: 100e6, share: 0.05 };
export const DISK_FULL =
  "The disk is full. Delete some clips or other files, or set keep_mb so that old clips make room.";

export interface DiskSpace {
  free: number;
  /** What clips may still take. It is negative once the reserve has been touched. */
  usable: number;
}

/** Of the disk that holds `folder`, or will once it is made. Undefined where the system does not say. */
export async function spaceAt(folder: string): Promise<DiskSpace | undefined> {
  try {
    const { bavail, blocks, bsize } = await statfs(folder);
    if (blocks === 0) return undefined;
    const free = bavail * bsize;
    return { free, usable: free - Math.min(RESERVE.bytes, blocks * bsize * RESERVE.share) };
  } catch {
    const parent = path.dirname(folder);
    return parent === folder ? undefined : spaceAt(parent);
  }
}

export function diskFailure(cause: unknown): CameraError {
  if (cause instanceof CameraError) return cause;
  const other = `Cannot write to the folder of clips. Check its disk and its permissions. ${messageOf(cause)}`;
  return new UnavailableError(isDiskFull(cause) ? DISK_FULL : other, { cause });
}
