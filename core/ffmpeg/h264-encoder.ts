import { TimeoutError, toCameraError } from "../errors";
import type { CameraError } from "../errors";
import type { Size } from "../protocol/frame-sizes";
import { Subprocess } from "../util/subprocess";
import { PAD_TO_LANDSCAPE, shrinkToFit, turn } from "./filters";
import { FlvReader } from "./flv";
import { AccessUnitBuilder } from "../h264/access-unit";
import type { AccessUnit } from "../h264/access-unit";
import { ivfHeader, writeIvfFrame } from "./ivf";
import { ffmpegFailure } from "./still";

const CODEC_ARGUMENTS = {
  libx264: ["-preset", "ultrafast", "-tune", "zerolatency", "-forced-idr", "1"],
  h264_v4l2m2m: [],
  h264_videotoolbox: ["-realtime", "1", "-profile:v", "baseline"],
} as const;
export type H264Codec = keyof typeof CODEC_ARGUMENTS;

/** Upper limits: a smaller or slower camera is encoded as it is. */
export interface Quality extends Size {
  fps: number;
  kbps: number;
  /** Puts an upright picture between black bars. */
  landscape?: boolean;
}

export interface EncoderSettings extends Quality {
  ffmpeg: string;
  codec: H264Codec;
  /** Degrees clockwise. */
  rotate: number;
}

export interface EncoderSink {
  unit(unit: AccessUnit): void;
  /** Called at most once, and never after `stop`. The encoder is finished. */
  failed(error: CameraError): void;
}

/** Hardware encoders need a few pictures in hand. More would only add delay. */
const MAX_IN_FLIGHT = 4;
/** A picture that has not come out after this long was probably broken, and no longer counts as in flight. */
const LOST_AFTER_MS = 1000;
const STALL_MS = 15_000;
/** Up to this size, sharing each picture among threads costs more than it is worth. */
const ONE_THREAD_PIXELS = 1280 * 720;
/** A Pi's encoder wants rows in multiples of 64 pixels, and with a stock ffmpeg it shears any other picture. */
const ROWS_OF_64 = "'64*max(1,trunc(iw/64))':'2*max(1,round(ih*ow/iw/2))'";

/**
 * One ffmpeg that turns JPEGs of one size into H.264.
 *
 * ffmpeg takes no request for a keyframe while it runs. So the JPEGs go in as IVF, numbered by us, and a
 * skipped number is the request: `-force_key_frames` fires whenever the skips outnumber its keyframes.
 * The numbers come back as FLV timestamps, which ties each access unit to the real time of its JPEG.
 */
export class H264Encoder {
  readonly #child: Subprocess;
  readonly #reader = new FlvReader();
  readonly #builder = new AccessUnitBuilder();
  #inFlight: { number: number; time: number }[] = [];
  #nextNumber = 0;
  #hasAnswered = false;
  #stall: NodeJS.Timeout | undefined;
  #stopped = false;

  constructor(
    readonly settings: EncoderSettings,
    private readonly sink: EncoderSink,
  ) {
    this.#child = new Subprocess(settings.ffmpeg, argumentsFor(settings));
    this.#child.stdin.write(ivfHeader(settings.fps));
    this.#child.stdout.on("data", (chunk: Buffer) => this.#read(chunk));
    void this.#child.exited.then((exit) => this.#fail(ffmpegFailure(settings.ffmpeg, exit)));
  }

  /** Returns false, and drops the picture, while ffmpeg is behind. The first picture is always a keyframe. */
  encode(jpeg: Buffer, keyframe: boolean): boolean {
    if (this.#stopped) return false;
    this.#stall ??= setTimeout(() => this.#fail(new TimeoutError("ffmpeg has stopped encoding.")), STALL_MS);
    const time = performance.now();
    const { stdin } = this.#child;
    const waiting = this.#inFlight.filter((sent) => time - sent.time < LOST_AFTER_MS).length;
    // A Pi's encoder gives one picture for each that it takes, so its backlog never shrinks by waiting.
    if ((waiting >= MAX_IN_FLIGHT && !this.#hasAnswered) || stdin.writableNeedDrain) return false;
    this.#hasAnswered = false;

    if (keyframe && this.#nextNumber > 0) this.#nextNumber++;
    writeIvfFrame(stdin, jpeg, this.#nextNumber);
    this.#inFlight.push({ number: this.#nextNumber++, time });
    return true;
  }

  async stop(): Promise<void> {
    this.#stopped = true;
    clearTimeout(this.#stall);
    await this.#child.stop("SIGKILL"); // It has nothing to finish.
  }

  #read(chunk: Buffer): void {
    clearTimeout(this.#stall);
    this.#stall = undefined;
    try {
      for (const { ms, nals } of this.#reader.push(chunk)) {
        const number = Math.round((ms * this.settings.fps) / 1000);
        const time = this.#inFlight.find((sent) => sent.number >= number)?.time ?? performance.now();
        const unit = this.#builder.build(nals, time);
        if (!unit || this.#stopped) continue;
        this.#inFlight = this.#inFlight.slice(1).filter((sent) => sent.number > number);
        this.#hasAnswered = true;
        this.sink.unit(unit);
      }
    } catch (error) {
      this.#fail(toCameraError(error));
    }
  }

  #fail(error: CameraError): void {
    if (this.#stopped) return;
    void this.stop();
    this.sink.failed(error);
  }
}

/**
 * The filters that give the encoder its 4:2:0, apart from shrinking so that they need not interpolate. libx264
 * marks a JPEG's full range of levels as such, which saves a tenth of the work; hardware may not. ffmpeg has no
 * quick way from a board's 4:2:2 to 4:2:0, but has one to YUYV and one from there, which saves another tenth.
 */
function coloursFor(codec: H264Codec): string {
  if (codec === "h264_v4l2m2m") return `scale=${ROWS_OF_64}:out_range=tv:flags=bilinear,format=yuv420p`;
  if (codec !== "libx264") return "scale=out_range=tv:flags=neighbor,format=yuv420p";
  const halfway = "scale=out_range=pc:flags=neighbor,format=yuyv422|yuv420p";
  return `${halfway},scale=in_range=pc:out_range=pc:flags=neighbor,format=yuvj420p`;
}

function argumentsFor(settings: EncoderSettings): string[] {
  const { codec, fps, kbps, rotate } = settings;
  const fit = [shrinkToFit(settings), ...(settings.landscape ? [PAD_TO_LANDSCAPE] : [])];
  const filters = [...turn(rotate), ...fit, coloursFor(codec), "setsar=1"];
  const isSmall = settings.width * settings.height <= ONE_THREAD_PIXELS;
  const threads = isSmall ? ["-threads", "1", "-filter_threads", "1"] : [];
  return [
    ...["-v", "error", "-probesize", "32", "-analyzeduration", "0", "-threads", "1"],
    ...["-f", "ivf", "-i", "pipe:0", "-vf", filters.join(",")],
    ...["-c:v", codec, ...CODEC_ARGUMENTS[codec], ...threads, "-bf", "0", "-g", String(fps * 4)],
    ...["-b:v", `${kbps}k`, "-maxrate", `${kbps}k`, "-bufsize", `${kbps * 2}k`],
    ...["-force_key_frames", `expr:gte(round(t*${fps})-n,n_forced)`],
    ...["-flush_packets", "1", "-flvflags", "no_duration_filesize", "-f", "flv", "pipe:1"],
  ];
}
