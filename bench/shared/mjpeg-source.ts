import { once } from "node:events";
import { createServer } from "node:http";
import type { ServerResponse } from "node:http";
import type { AddressInfo } from "node:net";
import { run } from "../../core/util/subprocess";
import { JpegSplitter } from "../../core/jpeg/jpeg-splitter";
import { ffmpegFailure } from "../../core/ffmpeg/still";
import type { Size } from "../../core/protocol/frame-sizes";

export interface Format extends Size {
  fps: number;
}

export interface RecordingStream extends Format {
  jpegs: Buffer[];
}

export const formatName = ({ width, height, fps }: Format): string => `${width}x${height}@${fps}`;

/** Two seconds of a moving pattern with a sensor's noise, in 4:2:2 as an ESP32-CAM or a webcam gives it. */
export async function makeFootage(format: Format): Promise<RecordingStream> {
  const scene = `testsrc2=s=${format.width}x${format.height}:r=${format.fps}:d=2,noise=alls=6:allf=t`;
  const output = ["-pix_fmt", "yuvj422p", "-q:v", "6", "-huffman", "default", "-f", "mjpeg", "-"];
  const result = await run("ffmpeg", ["-v", "error", "-f", "lavfi", "-i", scene, ...output], {
    timeoutMs: 60_000,
  });
  if (result.code !== 0) throw ffmpegFailure("ffmpeg", result);
  return { ...format, jpegs: new JpegSplitter().push(result.stdout).map(({ data }) => data) };
}

/** An MJPEG camera on loopback. Each client gets a picture at once, and the rest at the footage's rate. */
export class MjpegSource {
  readonly #parts: Buffer[];
  readonly #server = createServer((request, response) => {
    if (request.url === "/video.mjpg") this.#play(response);
    else response.writeHead(404).end();
  });
  #clients = 0;
  #lastLeftAt = -Infinity;

  static async start(footage: RecordingStream): Promise<MjpegSource> {
    const source = new MjpegSource(footage);
    await once(source.#server.listen(0, "127.0.0.1"), "listening");
    return source;
  }

  private constructor(readonly footage: RecordingStream) {
    this.#parts = footage.jpegs.map((jpeg) => {
      const head = `--frame\r\nContent-Type: image/jpeg\r\nContent-Length: ${jpeg.length}\r\n\r\n`;
      return Buffer.concat([Buffer.from(head), jpeg, Buffer.from("\r\n")]);
    });
  }

  get url(): string {
    return `http://127.0.0.1:${(this.#server.address() as AddressInfo).port}/video.mjpg`;
  }

  /** How long it has had no client. */
  get idleMs(): number {
    return this.#clients > 0 ? 0 : performance.now() - this.#lastLeftAt;
  }

  close(): void {
    this.#server.close().closeAllConnections();
  }

  #play(response: ServerResponse): void {
    const start = performance.now();
    let timer: NodeJS.Timeout;
    const send = (index: number): void => {
      if (response.writableLength < 2 ** 20) response.write(this.#parts[index % this.#parts.length]);
      const due = start + ((index + 1) * 1000) / this.footage.fps;
      timer = setTimeout(send, Math.max(0, due - performance.now()), index + 1);
    };
    this.#clients++;
    response.writeHead(200, { "Content-Type": "multipart/x-mixed-replace; boundary=frame" });
    response.on("close", () => {
      clearTimeout(timer);
      this.#clients--;
      this.#lastLeftAt = performance.now();
    });
    send(0);
  }
}
