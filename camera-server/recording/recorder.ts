import path from "node:path";
import type { Unsubscribe } from "../../core/camera";
import type { Device } from "../../core/device/device";
import type { Action, Description, Feature } from "../../core/device/feature";
import { UnavailableError, toCameraError } from "../../core/errors";
import type { CameraError } from "../../core/errors";
import type { Log } from "../../core/log";
import { sameFormat } from "../../core/h264/access-unit";
import type { AccessUnit } from "../../core/h264/access-unit";
import { Prebuffer } from "../../core/h264/prebuffer";
import { fullRanges } from "../../core/protocol/capabilities";
import type { Change } from "../../core/protocol/change";
import type { Trigger } from "../../core/protocol/clips";
import { CONTROLS, STORAGE_LIMITS } from "../../core/protocol/controls";
import type { CameraEvent } from "../../core/protocol/events";
import type { CameraState } from "../../core/protocol/state";
import { Backoff } from "../../core/util/backoff";
import { withDeadline } from "../../core/util/deadline";
import { Listeners } from "../../core/util/listeners";
import { ClipWriter } from "./clip-writer";
import type { Outcome } from "./clip-writer";
import { RecordingStream } from "./recording-stream";
import { Retention } from "./retention";
import { recordingsIn } from "./layout";
import { ClipStore } from "./clip-store";
import { systemClock } from "../system/system-clock";
import { Thumbnails } from "./thumbnails";

const LEAD_IN_MS = 5000;
/** While waiting for a trigger. A clip begins at a keyframe, so this is the most that its lead-in runs over. */
const KEYFRAME_EVERY_MS = 900;
const MAX_CLIP_MS = 10 * 60_000;
const START_MS = 15_000;
const FINISH_MS = 15_000;

export interface RecorderOptions {
  device: Device;
  dataDir: string;
  /** A time at which the data directory was in use, if one is known. */
  lastKnownTime?: number;
  log: Log;
  maxClipMs?: number;
}

function outageIn({ online, problem }: Readonly<CameraState>): CameraError | undefined {
  if (online) return undefined;
  return new UnavailableError(`There is no picture to record. ${problem ?? "Try again in a moment."}`);
}

/** Records while any trigger holds. One recording may be several clips: see `#take`. */
export class Recorder implements Feature {
  readonly controls = fullRanges(["recording", "record_on_motion", "keep_days", "keep_mb"]);
  readonly changes = new Listeners<[]>();
  readonly events = new Listeners<[CameraEvent]>();
  readonly store: ClipStore;
  readonly thumbnails: Thumbnails;
  readonly retention: Retention;
  readonly #stream: RecordingStream;
  readonly #prebuffer = new Prebuffer(LEAD_IN_MS);
  /** Oldest first. A new clip is filed under the first. */
  readonly #triggers = new Set<Trigger>();
  /** Those who wait to hear whether their recording has begun. */
  readonly #starters = new Listeners<[error?: CameraError]>();
  readonly #timers = new Map<Trigger, NodeJS.Timeout>();
  #unwatchMotion: Unsubscribe | undefined;
  #writer: ClipWriter | undefined;
  #openWriter: ClipWriter | undefined;
  /** Set after a failure, until the triggers that still hold get another clip. */
  #retry: NodeJS.Timeout | undefined;
  readonly #retryBackoff = new Backoff(1000, 30_000);
  #lastFailure: string | undefined;
  #unfinished = 0;
  #finished: Promise<void> = Promise.resolve();

  constructor(private readonly options: RecorderOptions) {
    const { device, dataDir, lastKnownTime = 0, log } = options;
    const dating = {
      file: path.join(dataDir, "clock.json"),
      clock: systemClock(),
      pastTimes: [lastKnownTime],
    };
    this.store = new ClipStore(recordingsIn(dataDir), dating, log);
    this.thumbnails = new Thumbnails(device.media.ffmpeg);
    this.retention = new Retention(this.store, log);
    this.retention.changes.add(() => this.changes.call());
    this.#stream = new RecordingStream(device, {
      unit: (unit) => this.#receive(unit),
      interrupted: () => {
        this.#prebuffer.clear();
        this.#endClip();
        const outage = this.#starters.size > 0 && outageIn(device.state);
        if (outage) this.#failToStart(outage);
      },
    });
  }

  get state(): Partial<CameraState> {
    return {
      // It stays on until the last clip has been announced.
      recording: this.#isRecording || this.#unfinished > 0,
      record_on_motion: this.#unwatchMotion !== undefined,
      ...this.retention.state,
    };
  }

  get problem(): string | undefined {
    return this.retention.problem;
  }

  get #isRecording(): boolean {
    return this.#triggers.size > 0 && !this.#retry;
  }

  check({ recording, ...rest }: Change, after: Description): Promise<void> | undefined {
    return recording && !this.#triggers.has("manual") ? this.#checkStart(rest, after) : undefined;
  }

  async #checkStart(rest: Change, after: Description): Promise<void> {
    const outage = outageIn(after.state);
    if (outage) throw outage;
    // A start may yet fail by itself. With other controls beside it, that has to be found out before they act.
    if (Object.keys(rest).length === 0 || this.#isRecording) return;
    await this.options.device.media.findEncoder();
    if (!this.#stream.frame) await after.mediaSource?.snapshot({ flash: false });
    if (STORAGE_LIMITS.some((name) => rest[name])) return;
    await this.retention.measure();
    if (this.problem) throw new UnavailableError(this.problem);
  }

  /** A start resolves when the clip has begun, and a stop when it is listed. */
  async apply({ recording, record_on_motion, ...limits }: Change): Promise<void> {
    if (Object.keys(limits).length > 0) this.retention.setLimits(limits);
    if (record_on_motion !== undefined) this.#recordOnMotion(record_on_motion);
    this.changes.call();
    if (recording !== undefined) await (recording ? this.#start() : this.#stop());
  }

  onAction(action: Action): (succeeded: boolean) => void {
    return (succeeded) => {
      if (succeeded && action.type === "command" && action.command.command === "trigger")
        this.#recordForHoldTime(action.command.trigger);
    };
  }

  /** An outside sensor tells of no end. */
  #recordForHoldTime(trigger: Trigger): void {
    const { device } = this.options;
    if (outageIn(device.state)) return;
    const release = (): void => {
      const isStillSeen = trigger === "motion" && this.#unwatchMotion && device.state.motion;
      if (!isStillSeen) this.#release(trigger);
    };
    clearTimeout(this.#timers.get(trigger));
    const seconds = device.state.motion_hold ?? CONTROLS.motion_hold.default;
    this.#timers.set(trigger, setTimeout(release, seconds * 1000));
    this.#hold(trigger);
  }

  async close(): Promise<void> {
    for (const timer of this.#timers.values()) clearTimeout(timer);
    this.retention.close();
    this.#recordOnMotion(false);
    await this.#stop();
    await this.store.close();
  }

  async #start(): Promise<void> {
    const isUnderWay = this.#openWriter ?? (this.#triggers.has("manual") && this.#starters.size === 0);
    this.#hold("manual");
    if (isUnderWay) return;
    const begun = new Promise<void>((resolve, reject) => {
      this.#starters.add((error) => (error ? reject(error) : resolve()));
    });
    const late = `No video came within ${START_MS / 1000} s. The server's log has the reason, and swivelcam doctor may help.`;
    await withDeadline(begun, START_MS, late).catch(async (cause: unknown) => {
      const error = toCameraError(cause);
      if (this.#starters.size > 0 && error.code === "timeout") this.#failToStart(error);
      // The state says `recording` until the failed clip is cleared away.
      await withDeadline(this.#finished, FINISH_MS, late).catch(() => undefined);
      throw error;
    });
  }

  async #stop(): Promise<void> {
    this.#release(...this.#triggers);
    await withDeadline(this.#finished, FINISH_MS, "The disk is slow: the clip is listed once it is saved.");
  }

  #recordOnMotion(wanted: boolean): void {
    if (wanted === (this.#unwatchMotion !== undefined)) return;
    const { device } = this.options;
    const follow = (active = false): void => (active ? this.#hold("motion") : this.#release("motion"));
    this.#unwatchMotion?.();
    this.#unwatchMotion = wanted ? device.watchMotion(({ active }) => follow(active)) : undefined;
    follow(wanted && device.state.motion);
  }

  #hold(trigger?: Trigger): void {
    const wasRecording = this.#isRecording;
    this.#cancelRetry();
    if (trigger) this.#triggers.add(trigger);
    this.#stream.start();
    if (!wasRecording && trigger === "manual") this.#stream.requestKeyframe();
    else if (!wasRecording) for (const unit of this.#prebuffer.groups.flat()) this.#take(unit);
    this.changes.call();
  }

  #cancelRetry(): void {
    clearTimeout(this.#retry);
    this.#retry = undefined;
  }

  #release(...triggers: Trigger[]): void {
    for (const trigger of triggers) this.#triggers.delete(trigger);
    if (this.#triggers.size > 0) return;
    this.#cancelRetry();
    this.#endClip();
    this.#answerStarters();
    if (this.#unwatchMotion) this.#stream.start();
    else this.#stream.stop();
    this.changes.call();
  }

  #failToStart(error: CameraError): void {
    this.#report({ error });
    this.#abandon(error);
  }

  /** Whoever asked for a recording is told. Motion cannot ask again, so it is tried again while it lasts. */
  #abandon(error: CameraError): void {
    this.#answerStarters(error);
    this.#release("manual");
    if (this.#triggers.size === 0) return;
    this.#endClip();
    this.#cancelRetry();
    this.#retry = setTimeout(() => this.#hold(), this.#retryBackoff.next());
    this.changes.call();
  }

  #answerStarters(error?: CameraError): void {
    this.#starters.call(error);
    this.#starters.clear();
  }

  #receive(unit: AccessUnit): void {
    this.#prebuffer.push(unit);
    const keyframe = this.#prebuffer.groups.at(-1)?.[0] ?? unit;
    if (this.#isRecording) this.#take(unit);
    else if (unit.time - keyframe.time >= KEYFRAME_EVERY_MS) this.#stream.requestKeyframe();
  }

  /** A new clip follows without a gap when the last is long enough, or the picture's format has changed. */
  #take(unit: AccessUnit): void {
    const first = this.#writer?.plan.keyframe;
    const { maxClipMs = MAX_CLIP_MS } = this.options;
    if (first && unit.keyframe && (unit.time - first.time >= maxClipMs || !sameFormat(first, unit)))
      this.#endClip(unit.time);
    if (this.#writer) this.#writer.add(unit);
    else if (unit.keyframe) this.#beginClip(unit);
  }

  #beginClip(keyframe: AccessUnit): void {
    const [trigger = "manual"] = this.#triggers;
    const { frame } = this.#stream;
    const { rotate } = this.options.device.state;
    const writer: ClipWriter = new ClipWriter({
      store: this.store,
      makeRoom: (bytes) => this.retention.makeRoom(bytes),
      keyframe,
      trigger,
      after: this.#finished,
      opened: async (clip) => {
        this.events.call({ type: "recording", phase: "started", clip });
        if (writer === this.#writer) {
          this.#openWriter = writer;
          this.#answerStarters();
        }
        if (frame) await this.thumbnails.save(this.store.filesOf(clip), frame.data, rotate);
      },
      failed: (error) => {
        if (writer === this.#writer) this.#abandon(error);
      },
    });
    this.#writer = writer;
  }

  #endClip(next?: number): void {
    const writer = this.#writer;
    if (!writer) return;
    this.#writer = this.#openWriter = undefined;
    this.#unfinished++;
    this.#finished = writer.finish(next).then((outcome) => {
      this.#report(outcome);
      this.#unfinished--;
      this.changes.call();
      void this.retention.prune();
    });
  }

  #report({ clip, error }: Outcome): void {
    if (!error) this.#retryBackoff.reset();
    else if (error.message !== this.#lastFailure)
      this.options.log.error(`The recording has stopped. ${error.message}`);
    this.#lastFailure = error?.message;
    const result = error
      ? { phase: "failed" as const, message: error.message }
      : { phase: "finished" as const };
    this.events.call({ type: "recording", ...result, ...(clip && { clip }) });
  }
}
