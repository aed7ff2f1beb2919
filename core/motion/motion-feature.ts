import type { Device } from "../device/device";
import type { Action, Description, Feature, Offer } from "../device/feature";
import { AXES } from "../device/mount";
import type { Log } from "../log";
import { NO_CAPABILITIES, fullRanges } from "../protocol/capabilities";
import { movesServos } from "../protocol/change";
import type { Change } from "../protocol/change";
import { CONTROLS } from "../protocol/controls";
import type { ControlValues, ControlsLike } from "../protocol/controls";
import type { CameraEvent } from "../protocol/events";
import { parseZones } from "../protocol/zones";
import { Listeners } from "../util/listeners";
import { Follower } from "./follower";
import { MotionDetector } from "./motion-detector";
import { MotionSampler } from "./motion-sampler";
import { MotionState } from "./motion-state";
import { MotionSuppressor } from "./motion-suppressor";
import { SETTLE_MS, settleAfterChange, settleAfterState } from "./settle-times";

type Settings = Pick<ControlValues, ControlsLike<{ group: "motion" }>>;

const DETECTING = ["motion_detection", "motion_sensitivity", "motion_hold", "motion_zones"] as const;
const FOLLOWING = ["follow", "follow_home"] as const;
const DEFAULTS = Object.fromEntries(
  [...DETECTING, ...FOLLOWING].map((name) => [name, CONTROLS[name].default]),
) as Readonly<Settings>;

/** Motion detection and follow mode. Whatever the device does to its own picture never counts as motion. */
export class MotionFeature implements Feature {
  readonly changes = new Listeners<[]>();
  readonly events = new Listeners<[CameraEvent]>();
  readonly #suppressor = new MotionSuppressor(() => this.device.media.snapshot({ flash: false }));
  readonly #follower: Follower;
  readonly #motion = new MotionState(DEFAULTS.motion_hold * 1000, (event) => {
    this.changes.call();
    this.events.call(event);
  });
  readonly #holds = new WeakSet<AbortSignal>();
  #settings = DEFAULTS;
  #running: { detector: MotionDetector; subscription: { close(): Promise<void> } } | undefined;
  #problem: string | undefined;
  #isWanted = false;
  #closed = false;

  constructor(
    private readonly device: Device,
    private readonly log?: Log,
  ) {
    this.#follower = new Follower({
      camera: device,
      move: (change) => device.set(change, { origin: this }),
      settings: () => ({ home: this.#settings.follow_home, holdMs: this.#settings.motion_hold * 1000 }),
    });
    device.on("capabilities", () => void this.#reconcile());
    device.on("state", (state, changed) => {
      const settleMs = settleAfterState(changed, state);
      if (settleMs > 0) this.#suppressor.disturb(settleMs);
      if ("source" in changed) this.#follower.stop();
    });
  }

  /** The detector belongs next to the lamp and the servos, so a camera that has one keeps the job. */
  describe({ dialect, controls }: Description): Offer | undefined {
    if (dialect === NO_CAPABILITIES.dialect || controls.motion_detection) return undefined;
    const names = AXES.some((axis) => controls[axis]) ? [...DETECTING, ...FOLLOWING] : DETECTING;
    const settings = Object.fromEntries(names.map((name) => [name, this.#settings[name]]));
    return {
      controls: fullRanges(names),
      state: { ...settings, motion: this.#motion.active },
      problem: this.#problem,
      commands: {
        trigger: ({ trigger }) =>
          trigger === "motion" ? this.#motion.raise() : this.events.call({ type: "doorbell" }),
      },
    };
  }

  apply(change: Change): void {
    // Switched on just after a move by hand, it need not wait its turn.
    if (change.follow && !this.#settings.follow) this.#follower.stop();
    this.#settings = { ...this.#settings, ...change };
    this.#running?.detector.tune(...this.#tuning);
    this.#motion.setHold(this.#settings.motion_hold * 1000);
    void this.#reconcile();
    this.changes.call();
  }

  onAction(action: Action): ((succeeded: boolean) => void) | undefined {
    const { state, capabilities } = this.device;
    if (action.type === "snapshot") {
      const flashes = state.lamp !== undefined && (action.options.flash ?? state.autolamp);
      return flashes ? this.#suppressor.begin(SETTLE_MS.light) : undefined;
    }
    if (action.type === "command") {
      if (action.command.command !== "pwm") return undefined;
      const { heldUntil } = action.options;
      if (heldUntil && !this.#holds.has(heldUntil)) {
        this.#holds.add(heldUntil);
        heldUntil.addEventListener("abort", () => this.#suppressor.disturb(SETTLE_MS.pulse), { once: true });
      }
      return this.#suppressDuring(SETTLE_MS.pulse, true); // Any pin may be a servo's.
    }
    const { change, origin } = action;
    const isAimed = origin !== this && movesServos(change);
    // Whoever aims the camera and switches follow on in one change wants it to begin there.
    if (isAimed && change.follow) this.#follower.stop();
    const obeyed = Object.entries(change).filter(([name]) => name in capabilities.controls);
    return this.#suppressDuring(
      settleAfterChange(Object.fromEntries(obeyed), state),
      isAimed && !change.follow,
    );
  }

  setMotionWanted(wanted: boolean): void {
    this.#isWanted = wanted;
    void this.#reconcile();
  }

  async close(): Promise<void> {
    this.#closed = true;
    this.#motion.end();
    await this.#reconcile();
  }

  get #follows(): boolean {
    return this.#settings.follow && this.device.ownerOf("follow") === this && !this.#closed;
  }

  get #tuning(): Parameters<MotionDetector["tune"]> {
    return [this.#settings.motion_sensitivity, parseZones(this.#settings.motion_zones) ?? []];
  }

  #suppressDuring(settleMs: number, userAims: boolean): (succeeded: boolean) => void {
    if (userAims) this.#follower.yieldToUser();
    const end = settleMs > 0 ? this.#suppressor.begin(settleMs) : undefined;
    return (succeeded) => {
      end?.();
      // Again, since a slow move may have used up the time.
      if (userAims && succeeded) this.#follower.yieldToUser();
    };
  }

  async #reconcile(): Promise<void> {
    const isAsked = this.#settings.motion_detection || this.#isWanted || this.#follows;
    if (!this.#follows) this.#follower.stop();
    if (!isAsked || this.#closed || this.device.ownerOf("motion_detection") !== this) await this.#stop();
    else if (!this.#running) this.#start();
  }

  #start(): void {
    const sampler = new MotionSampler(new MotionDetector(...this.#tuning));
    // The camera may be starting for our sake, or a board may hold frames from long ago.
    this.#suppressor.disturb(0);
    const subscription = this.device.media.grey({
      wanted: () => !this.device.state.moving && this.#suppressor.admits(),
      sample: (sample) => {
        const movement = sampler.judge(sample, this.#suppressor.disturbedAt, this.#motion.active);
        if (!movement) return;
        this.#motion.raise(movement);
        if (this.#follows) this.#follower.follow(movement.largest, sample.size);
      },
      health: (problem) => this.#report(problem && `Motion is not being detected. ${problem}`),
    });
    this.#running = { detector: sampler.detector, subscription };
  }

  async #stop(): Promise<void> {
    const running = this.#running;
    if (!running) return;
    this.#running = undefined;
    const closed = running.subscription.close();
    this.#report(undefined);
    this.#motion.endIfSeen();
    await closed;
  }

  #report(problem: string | undefined): void {
    if (problem === this.#problem) return;
    this.#problem = problem;
    if (problem) this.log?.warn(problem);
    this.changes.call();
  }
}
