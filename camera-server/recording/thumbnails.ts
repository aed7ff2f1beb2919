import { readFile, rm, writeFile } from "node:fs/promises";
import { run } from "../../core/util/subprocess";
import { shrinkToFit, turn } from "../../core/ffmpeg/filters";
import { frameOf } from "../../core/jpeg/jpeg";
import { ffmpegFailure, filterStill } from "../../core/ffmpeg/still";
import { TaskQueue } from "../../core/util/task-queue";
import type { ClipFiles } from "./layout";

const SHRINK = shrinkToFit({ width: 480, height: 480 });

export class Thumbnails {
  /** One ffmpeg at a time, however many a gallery asks for. */
  readonly #queue = new TaskQueue();

  constructor(private readonly ffmpeg: string) {}

  /** Never fails, because `read` makes up for a missing one. */
  async save({ thumbnail }: ClipFiles, jpeg: Buffer, rotate: number | undefined): Promise<void> {
    try {
      const { data } = await filterStill(this.ffmpeg, jpeg, "jpeg", [...turn(rotate), SHRINK]);
      await writeFile(thumbnail, data);
    } catch {
      await rm(thumbnail, { force: true }).catch(() => undefined);
    }
  }

  /** Where a crash or a full disk has left none, gives the video's first picture. */
  async read({ thumbnail, video }: ClipFiles): Promise<Buffer> {
    const stored = await readFile(thumbnail).catch(() => undefined);
    if (stored && frameOf(stored)) return stored;
    return this.#queue.run(() => this.#firstPictureOf(video), video);
  }

  async #firstPictureOf(video: string): Promise<Buffer> {
    const input = ["-v", "error", "-f", "mp4", "-i", `file:${video}`, "-frames:v", "1", "-vf", SHRINK];
    const output = ["-pix_fmt", "yuvj420p", "-q:v", "4", "-f", "mjpeg", "pipe:1"];
    const result = await run(this.ffmpeg, [...input, ...output], { timeoutMs: 15_000 });
    if (!frameOf(result.stdout)) throw ffmpegFailure(this.ffmpeg, result);
    return result.stdout;
  }
}
