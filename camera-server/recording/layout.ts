import path from "node:path";
import { TRIGGERS } from "../../core/protocol/clips";
import type { Clip, Trigger } from "../../core/protocol/clips";

// The names of a clip's files hold all that is known of it, so there is no index to lose or to repair.
// They are a promise: see docs/recording.md. Another layout needs another version.

const NAME =
  /^(\d{4})(\d\d)(\d\d)T(\d\d)(\d\d)(\d\d)(\d{3})Z-([a-z]+)\.(?:(0|[1-9]\d{0,8})ms\.v1\.mp4|v1\.part)$/;
export const DAY_FOLDER = /^\d{4}-\d\d-\d\d$/;

export function recordingsIn(dataDir: string): string {
  return path.resolve(dataDir, "recordings");
}

export function newClip(start: Date, trigger: Trigger): Clip {
  const time = start.toISOString();
  return { id: `${time.replace(/[-:.]/g, "")}-${trigger}`, start: time, duration: 0, bytes: 0, trigger };
}

export interface ClipFiles {
  folder: string;
  video: string;
  /** The video while it is being written. */
  part: string;
  thumbnail: string;
}

export function filesOf(root: string, { id, start, duration }: Clip): ClipFiles {
  const folder = path.join(root, start.slice(0, 10));
  const stem = path.join(folder, id);
  return {
    folder,
    video: `${stem}.${Math.round(duration * 1000)}ms.v1.mp4`,
    part: `${stem}.v1.part`,
    thumbnail: `${stem}.v1.jpg`,
  };
}

/** The clip, without its size, whose video has this name in this day's folder. Any other file is not ours. */
export function clipNamed(day: string, name: string): { clip: Clip; finished: boolean } | undefined {
  const [, year, month, date, hour, minute, second, fraction, word, ms] = NAME.exec(name) ?? [];
  const trigger = TRIGGERS.find((candidate) => candidate === word);
  if (!trigger) return undefined;
  const time = `${[year, month, date].join("-")}T${[hour, minute, second].join(":")}.${fraction ?? ""}Z`;
  const start = new Date(time);
  if (start.toJSON() !== time || !time.startsWith(day)) return undefined;
  return {
    clip: { ...newClip(start, trigger), duration: Number(ms ?? 0) / 1000 },
    finished: ms !== undefined,
  };
}
