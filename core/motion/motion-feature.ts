import type { Camera, Unsubscribe } from "../camera";
import { AXES } from "../device/mount";
import type { CommandHandlers, Feature } from "../device/feature";
import type { Log } from "../log";
import { NO_CAPABILITIES, fullRanges } from "../protocol/capabilities";
import type { ControlRanges } from "../protocol/capabilities";
import type { Change } from "../protocol/change";
import { CONTROLS } from "../protocol/controls";
import type { ControlValues, ControlsLike } from "../protocol/controls";
import type { CameraEvent } from "../protocol/events";
import type { CameraState } from "../protocol/state";
import { parseZones } from "../protocol/zones";
import { Listeners } from "../util/listeners";
import { MotionSuppressor } from "./motion-suppressor";
import { MotionDetector } from "./motion-detector";
import { SETTLE_MS, settleAfterNews } from "./settle-times";
import { Follower } from "./follower";
import { MotionSampler } from "./motion-sampler";
import { MotionState } from "./motion-state";

export interface MotionOptions {
  ffmpeg?: string;
  /** `false` leaves detection to a layer further out. */
  detect?: boolean;
  log?: Log;
}

type Settings = Pick<ControlValues, ControlsLike<{ group: "motion" }>>;

const DETECTING = ["motion_detection", "motion_sensitivity", "motion_hold", "motion_zones"] as const;
const FOLLOWING = ["follow", "follow_home"] as const;
const DEFAULTS = Object.fromEntries(
  [...DETECTING, ...FOLLOWING].map((name) => [name, CONTROLS[name].default]),
) as Readonly<Settings>;

/** The motion settings, and the detection and following that they switch on. Absent if the camera has its own. */
export class MotionFeature implements Feature {
  readonly changes = new Listeners<[]>();
  readonly events = new Listeners<[CameraEvent]>();
  readonly suppressor = new MotionSuppressor(() => this.camera.snapshot({ flash: false }));
  readonly follower: Follower;
  readonly #motion = new MotionState(DEFAULTS.motion_hold * 1000, (event) => {
    this.changes.call();
    this.events.call(event);
  });
  readonly #subscriptions: Unsubscribe[];
  #settings = DEFAULTS;
  #running: { sampler: MotionSampler; detector: MotionDetector } | undefined;
  #problem: string | undefined;
  #subscribed = false;
  #closed = false;

  constructor(
    private readonly camera: Camera,
    private readonly options: MotionOptions,
  ) {
    this.follower = new Follower({
      camera,
      move: (change) => this.suppressor.during(() => camera.set(change), SETTLE_MS.move),
      settings: () => ({ home: this.#settings.follow_home, holdMs: this.#settings.motion_hold * 1000 }),
    });
    this.#subscriptions = [
      camera.on("capabilities", () => void this.#reconcile()),
      camera.on("state", (state, changed) => {
        const settleMs = settleAfterNews(changed, state);
        if (settleMs > 0) this.suppressor.disturb(settleMs);
        if ("source" in changed) this.follower.stop();
      }),
    ];
  }

  get controls(): ControlRanges {
    return fullRanges(this.#names);
  }

  get state(): Partial<CameraState> {
    if (!this.#detects) return {};
    const settings = Object.fromEntries(this.#names.map((name) => [name, this.#settings[name]]));
    const problem = this.camera.state.problem ?? this.#problem ?? null;
    return { ...settings, motion: this.#motion.active, problem };
  }

  get commands(): CommandHandlers {
    if (!this.#detects) return {};
    return {
      trigger: ({ trigger }) =>
        trigger === "motion" ? this.#motion.raise() : this.events.call({ type: "doorbell" }),
    };
  }

  apply(change: Change): void {
    // Switched on just after a move by hand, it need not wait its turn.
    if (change.follow && !this.#settings.follow) this.follower.stop();
    this.#settings = { ...this.#settings, ...change };
    this.#running?.detector.tune(...this.#tuning);
    this.#motion.setHold(this.#settings.motion_hold * 1000);
    void this.#reconcile();
    this.changes.call();
  }

  setSubscribed(subscribed: boolean): void {
    this.#subscribed = subscribed;
    void this.#reconcile();
  }

  async close(): Promise<void> {
    this.#closed = true;
    for (const unsubscribe of this.#subscriptions) unsubscribe();
    this.#motion.end();
    await this.#reconcile();
  }

  /** The detector belongs next to the lamp and the servos, so a camera that has one keeps the job. */
  get #detects(): boolean {
    const { dialect, controls } = this.camera.capabilities;
    return this.options.detect !== false && dialect !== NO_CAPABILITIES.dialect && !controls.motion_detection;
  }

  get #hasServos(): boolean {
    return AXES.some((axis) => this.camera.capabilities.controls[axis]);
  }

  get #follows(): boolean {
    return this.#settings.follow && this.#hasServos;
  }

  get #names(): readonly (keyof Settings)[] {
    if (!this.#detects) return [];
    return this.#hasServos ? [...DETECTING, ...FOLLOWING] : DETECTING;
  }

  get #tuning(): Parameters<MotionDetector["tune"]> {
    return [this.#settings.motion_sensitivity, parseZones(this.#settings.motion_zones) ?? []];
  }

  async #reconcile(): Promise<void> {
    const isAsked = this.#settings.motion_detection || this.#subscribed || this.#follows;
    const isWanted = isAsked && this.#detects && !this.#closed;
    if (!isWanted || !this.#follows) this.follower.stop();
    if (!isWanted) await this.#stop();
    else if (!this.#running) this.#start();
  }

  #start(): void {
    const detector = new MotionDetector(...this.#tuning);
    // The camera may be starting for our sake, or a board may hold frames from long ago.
    this.suppressor.disturb(0);
    const sampler = new MotionSampler({
      camera: this.camera,
      ffmpeg: this.options.ffmpeg,
      detector,
      suppressor: this.suppressor,
      alert: () => this.#motion.active,
      saw: (sighting, picture) => {
        this.#motion.raise(sighting);
        if (this.#follows && !this.#closed) this.follower.follow(sighting.largest, picture);
      },
      health: (problem) => this.#report(problem && `Motion is not being detected. ${problem}`),
    });
    this.#running = { sampler, detector };
  }

  async #stop(): Promise<void> {
    if (!this.#running) return;
    const stopped = this.#running.sampler.stop();
    this.#running = undefined;
    this.#report(undefined);
    this.#motion.withdrawSighting();
    await stopped;
  }

  #report(problem: string | undefined): void {
    if (problem === this.#problem) return;
    this.#problem = problem;
    if (problem) this.options.log?.warn(problem);
    this.changes.call();
  }
}
