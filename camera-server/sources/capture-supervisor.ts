import type { Frame, Unsubscribe } from "../../core/camera";
import { UnavailableError, toCameraError } from "../../core/errors";
import type { CameraError } from "../../core/errors";
import type { MediaSource } from "../../core/media/media-hub";
import type { PictureSettings } from "../../core/protocol/controls";
import { Backoff } from "../../core/util/backoff";
import { withDeadline } from "../../core/util/deadline";
import { Demand } from "../../core/util/demand";
import { Listeners } from "../../core/util/listeners";
import { TaskQueue } from "../../core/util/task-queue";
import type { Capture, Source } from "./source";

export interface CaptureTimes {
  /** How long the capture outlives its last consumer. */
  lingerMs: number;
  /** How long the settings must rest before a restart, so that a slider causes one. */
  settleMs: number;
  firstFrameMs: number;
  nextFrameMs: number;
}

const DEFAULT_TIMES: CaptureTimes = {
  lingerMs: 3000,
  settleMs: 300,
  firstFrameMs: 10_000,
  nextFrameMs: 5000,
};
const RETRY_CEILING_MS = 3000;
const IDLE_RETRY_MS = 30_000;

const shuttingDown = (): CameraError => new UnavailableError("The camera is shutting down.");

/**
 * Runs a source's one capture while anyone wants frames, and replaces it when the settings change or it dies
 * or hangs. A failed camera is tried again even with no consumer, or it would stay "offline" for ever.
 */
export class CaptureSupervisor implements MediaSource {
  readonly #demand: Demand;
  readonly #frames = new Listeners<[Frame]>();
  readonly #failures = new Listeners<[CameraError]>();
  readonly #backoff = new Backoff(250, RETRY_CEILING_MS);
  readonly #unsubscribe: Unsubscribe | undefined;
  #wanted: string;
  #running: { capture: Capture; fingerprint: string } | undefined;
  #exposedAt = 0;
  #failing = false;
  #closed = false;
  /** Starts and stops take turns: a camera admits one process at a time. */
  readonly #startsAndStops = new TaskQueue();
  #restart: NodeJS.Timeout | undefined;
  #watchdog: NodeJS.Timeout | undefined;

  constructor(
    private readonly source: Source,
    private settings: PictureSettings,
    private readonly healthChanged: (error: CameraError | undefined) => void,
    private readonly times: CaptureTimes = DEFAULT_TIMES,
  ) {
    this.#wanted = source.fingerprint(settings);
    this.#demand = new Demand(() => this.#reconcile(), times.lingerMs);
    this.#unsubscribe = source.changes?.add(() => this.#followSource());
    if (source.problem) this.#fail(source.problem);
  }

  apply(settings: PictureSettings): void {
    const before = this.#wanted;
    this.settings = settings;
    this.#wanted = this.source.fingerprint(settings);
    if (this.#wanted === before || !(this.#running || this.#failing)) return;
    // A capture that only lingers must not give its old pictures to the next subscriber.
    if (this.#frames.size === 0) this.#stop();
    this.#reconcileIn(this.times.settleMs);
  }

  stream(listener: (frame: Frame) => void): Unsubscribe {
    const releases = [this.#frames.add(listener), this.#demand.hold()];
    return () => releases.forEach((release) => release());
  }

  /** The first frame that is exposed from now on, under the current settings. */
  async snapshot(): Promise<Frame> {
    if (this.#closed) throw shuttingDown();
    const askedAt = performance.now();
    const releases: Unsubscribe[] = [];
    const fresh = new Promise<Frame>((resolve, reject) => {
      const check = (frame: Frame): void => {
        if (this.#exposedAt >= askedAt && this.#running?.fingerprint === this.#wanted) resolve(frame);
      };
      releases.push(this.#failures.add(reject), this.stream(check));
    });
    const deadlineMs = this.times.firstFrameMs + RETRY_CEILING_MS;
    try {
      return await withDeadline(
        fresh,
        deadlineMs,
        `${this.source.model} gave no picture in time. Try again.`,
      );
    } finally {
      for (const release of releases) release();
    }
  }

  async close(): Promise<void> {
    this.#closed = true;
    this.#unsubscribe?.();
    this.#failures.call(shuttingDown());
    this.#demand.clear();
    this.#reconcile();
    await this.#startsAndStops.drain();
  }

  #followSource(): void {
    this.#stop();
    this.#wanted = this.source.fingerprint(this.settings);
    if (this.source.problem) this.#fail(this.source.problem);
    else this.#reconcile();
  }

  #reconcileIn(ms: number): void {
    clearTimeout(this.#restart);
    this.#restart = setTimeout(() => this.#reconcile(), ms);
  }

  #isWanted(): boolean {
    // A source whose camera is missing searches by itself, and tells when it has found it.
    return !this.#closed && (this.#demand.isActive || (this.#failing && !this.source.problem));
  }

  #reconcile(): void {
    clearTimeout(this.#restart);
    if (this.#running?.fingerprint !== this.#wanted || !this.#isWanted()) this.#stop();
    void this.#startsAndStops.run(() => {
      if (this.#isWanted() && !this.#running) this.#start();
    });
  }

  #stop(): void {
    const stopped = this.#running?.capture.stop();
    this.#running = undefined;
    clearTimeout(this.#watchdog);
    if (stopped) void this.#startsAndStops.run(() => stopped);
  }

  #start(): void {
    try {
      const capture = this.source.start(this.settings, {
        frame: (frame, exposedAt) => {
          if (this.#running?.capture === capture) this.#receive(frame, exposedAt);
        },
        failed: (error) => {
          if (this.#running?.capture === capture) this.#fail(error);
        },
      });
      this.#running = { capture, fingerprint: this.#wanted };
      this.#expectFrameWithin(this.times.firstFrameMs);
    } catch (error) {
      this.#fail(toCameraError(error));
    }
  }

  #receive(frame: Frame, exposedAt: number): void {
    this.#expectFrameWithin(this.times.nextFrameMs);
    this.#exposedAt = exposedAt;
    if (this.#failing) {
      this.#failing = false;
      this.#backoff.reset();
      this.healthChanged(undefined);
      if (!this.#demand.isActive) this.#reconcile();
    }
    this.#frames.call(frame);
  }

  #expectFrameWithin(ms: number): void {
    clearTimeout(this.#watchdog);
    this.#watchdog = setTimeout(() => {
      const reason = this.#running?.capture.explainSilence?.() ?? "It is being restarted.";
      this.#fail(
        new UnavailableError(`${this.source.model} has sent no picture for ${ms / 1000} s. ${reason}`),
      );
    }, ms);
  }

  #fail(error: CameraError): void {
    this.#stop();
    this.#failing = true;
    this.#reconcileIn(this.#demand.isActive ? this.#backoff.next() : IDLE_RETRY_MS);
    this.healthChanged(error);
    this.#failures.call(error);
  }
}
