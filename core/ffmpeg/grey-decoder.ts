import type { Frame } from "../camera";
import { Subprocess } from "../util/subprocess";
import { ivfHeader, writeIvfFrame } from "./ivf";
import { ffmpegFailure } from "./still";
import type { Size } from "../protocol/frame-sizes";
import { withDeadline } from "../util/deadline";
import { clamp } from "../util/numbers";
import { CELLS, COLUMNS, ROWS } from "./grey";
import type { Grey } from "./grey";

const START_MS = 15_000;
/** ffmpeg passes over a broken JPEG in silence. */
const ANSWER_MS = 1000;

/** One ffmpeg that turns JPEGs of one size into grey grids, one at a time. After a failure it is of no more use. */
export class GreyDecoder {
  readonly #child: Subprocess;
  #waiting: { resolve(grey: Grey): void; reject(error: Error): void } | undefined;
  #failure: Error | undefined;
  #received: Buffer = Buffer.alloc(0);
  #sent = 0;
  #last: { jpeg: Buffer; grey: Grey } | undefined;

  constructor(
    ffmpeg: string,
    private readonly size: Size,
  ) {
    this.#child = new Subprocess(ffmpeg, argumentsFor(size));
    this.#child.stdin.write(ivfHeader(1));
    this.#child.stdout.on("data", (chunk: Buffer) => this.#read(chunk));
    void this.#child.exited.then((exit) => {
      this.#failure = ffmpegFailure(ffmpeg, exit);
      this.#waiting?.reject(this.#failure);
    });
  }

  takes({ width, height }: Size): boolean {
    return width === this.size.width && height === this.size.height;
  }

  async decode({ data }: Frame): Promise<Grey> {
    if (this.#failure) throw this.#failure;
    if (this.#last?.jpeg.equals(data)) return this.#last.grey;
    const answer = new Promise<Grey>((resolve, reject) => (this.#waiting = { resolve, reject }));
    writeIvfFrame(this.#child.stdin, data, this.#sent++);
    const deadlineMs = this.#last ? ANSWER_MS : START_MS;
    const grey = await withDeadline(answer, deadlineMs, "ffmpeg cannot read the camera's pictures.");
    this.#last = { jpeg: data, grey };
    return grey;
  }

  async stop(): Promise<void> {
    await this.#child.stop("SIGKILL"); // It has nothing to finish.
  }

  #read(chunk: Buffer): void {
    this.#received = this.#received.length === 0 ? chunk : Buffer.concat([this.#received, chunk]);
    while (this.#received.length >= CELLS) {
      this.#waiting?.resolve(this.#received.subarray(0, CELLS));
      this.#received = this.#received.subarray(CELLS);
    }
  }
}

function argumentsFor({ width, height }: Size): string[] {
  // Each step halves the picture inside the decoder, which saves most of its work.
  const lowres = clamp(Math.floor(Math.log2(Math.min(width / COLUMNS, height / ROWS))), 0, 3);
  return [
    ...["-v", "error", "-probesize", "32", "-analyzeduration", "0", "-filter_threads", "1"],
    ...["-threads", "1", "-lowres", String(lowres), "-f", "ivf", "-i", "pipe:0"],
    ...["-vf", `scale=${COLUMNS}:${ROWS}:flags=area`, "-pix_fmt", "gray"],
    // Each further thread would hold back a frame.
    ...["-threads", "1", "-flush_packets", "1", "-f", "rawvideo", "pipe:1"],
  ];
}
