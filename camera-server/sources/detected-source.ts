import { isDeepStrictEqual } from "node:util";
import { toCameraError } from "../../core/errors";
import type { CameraError } from "../../core/errors";
import type { Log } from "../../core/log";
import type { ControlRanges } from "../../core/protocol/capabilities";
import type { PictureSettings } from "../../core/protocol/controls";
import { Listeners } from "../../core/util/listeners";
import { RetryTimer } from "../../core/util/retry-timer";
import { CapturePipeline } from "./capture-pipeline";
import type { Capture, CaptureSink, Source } from "./source";

const FIRST_RETRY_MS = 2000;
/** Each search starts a program, which an idle Pi should seldom do. */
const MAX_RETRY_MS = 30_000;

/** What one search for a camera has found. */
export interface Detection {
  source: Source;
  /** Why `source` cannot be used now. */
  problem?: CameraError;
}

/** @param current the result of the previous search */
export type Detect = (signal: AbortSignal, current?: Source) => Promise<Detection>;

function summaryOf({ source: { id, model, controls }, problem }: Detection): unknown[] {
  return [id, model, controls, problem?.message];
}

/**
 * A camera that may be plugged in, pulled out or swapped while the server runs. Until there is a real one, it
 * searches at growing intervals and before each capture. After a capture has failed, it searches again.
 */
export class DetectedSource implements Source {
  readonly changes = new Listeners<[]>();
  readonly #retry = new RetryTimer(FIRST_RETRY_MS, MAX_RETRY_MS, () => void this.#search());
  #searching: Promise<void> | undefined;
  #hasFailed = false;

  static async open(detect: Detect, log: Log, aliases?: readonly string[]): Promise<DetectedSource> {
    const lifetime = new AbortController();
    return new DetectedSource(await detect(lifetime.signal), detect, lifetime, log, aliases);
  }

  private constructor(
    private found: Detection,
    private readonly detect: Detect,
    private readonly lifetime: AbortController,
    private readonly log: Log,
    readonly aliases: readonly string[] | undefined,
  ) {
    if (!this.#hasCamera) this.#retry.schedule();
  }

  get id(): string {
    return this.found.source.id;
  }

  get model(): string {
    return this.found.source.model;
  }

  get controls(): ControlRanges {
    return this.found.source.controls;
  }

  get simulated(): boolean {
    return this.found.source.simulated ?? false;
  }

  get problem(): CameraError | undefined {
    return this.found.problem;
  }

  fingerprint(settings: PictureSettings): string {
    return this.found.source.fingerprint(settings);
  }

  start(settings: PictureSettings, sink: CaptureSink): Capture {
    const pipeline = new CapturePipeline(sink);
    const isKnown = this.#hasCamera && !this.#hasFailed;
    // A search does not hold the camera, so stopping the capture need not wait for it.
    const stopped = new Promise<void>((resolve) => pipeline.own(resolve));
    pipeline.prepare(Promise.race([stopped, isKnown || this.#search()]), () => {
      if (this.problem) throw this.problem;
      const capture = this.found.source.start(settings, {
        frame: (frame, exposedAt) => pipeline.deliver(frame, exposedAt),
        failed: (error) => {
          this.#hasFailed = true;
          pipeline.fail(error);
        },
      });
      pipeline.own(() => capture.stop());
      pipeline.explainSilence = () => capture.explainSilence?.();
    });
    return pipeline;
  }

  async close(): Promise<void> {
    this.lifetime.abort();
    this.#retry.cancel();
    await this.#searching;
  }

  get #hasCamera(): boolean {
    return !this.problem && !this.simulated;
  }

  /** Callers share the search that is under way. */
  #search(): Promise<void> {
    return (this.#searching ??= this.detect(this.lifetime.signal, this.found.source)
      .catch((error: unknown) => ({ source: this.found.source, problem: toCameraError(error) }))
      .then((found) => {
        this.#searching = undefined;
        if (!this.lifetime.signal.aborted) this.#applyDetection(found);
      }));
  }

  #applyDetection(found: Detection): void {
    const before = this.found;
    // A camera that has gone keeps its name and controls, so that Home Assistant keeps their entities.
    const isSame = found.problem && found.source.id === before.source.id;
    this.found = isSame ? { ...found, source: before.source } : found;
    this.#hasFailed = false;
    if (this.#hasCamera) this.#retry.cancel();
    else this.#retry.schedule();
    if (isDeepStrictEqual(summaryOf(before), summaryOf(this.found))) return;
    if (this.#hasCamera) this.log.info(`Camera found: ${this.model}`);
    this.changes.call();
  }
}
