import type { Camera, CommandOptions, Frame, SnapshotOptions } from "../camera";
import { ExtendedCamera } from "../device/extended-camera";
import { movesServos, parseChange } from "../protocol/change";
import type { ChangeInput } from "../protocol/change";
import type { Command } from "../protocol/commands";
import type { CameraState } from "../protocol/state";
import { SETTLE_MS, settleAfterChange } from "./settle-times";
import { MotionFeature } from "./motion-feature";
import type { MotionOptions } from "./motion-feature";

/** A camera that notices motion. Whatever changes its picture passes through here, and so never counts. */
export class MotionCamera extends ExtendedCamera {
  readonly #motion: MotionFeature;
  readonly #holds = new WeakSet<AbortSignal>();

  constructor(inner: Camera, options: MotionOptions = {}) {
    const motion = new MotionFeature(inner, options);
    super(inner, [motion]);
    this.#motion = motion;
  }

  override async set(input: ChangeInput): Promise<Readonly<CameraState>> {
    const { suppressor, follower } = this.#motion;
    const change = parseChange(input, this.capabilities.controls);
    const settleMs = settleAfterChange(change, this.state);
    const apply = (): Promise<Readonly<CameraState>> => super.set(change);
    // Whoever aims the camera and switches follow on in one change wants it to begin there.
    const takesOver = movesServos(change) && !change.follow;
    if (movesServos(change)) follower.stop();
    if (takesOver) follower.yieldToUser();
    await (settleMs > 0 ? suppressor.during(apply, settleMs) : apply());
    // Again, since a slow move may have used up the time.
    if (takesOver) follower.yieldToUser();
    return this.state;
  }

  override async command(command: Command, options: CommandOptions = {}): Promise<void> {
    if (command.command !== "pwm") return super.command(command, options);
    const { suppressor, follower } = this.#motion;
    const { heldUntil } = options;
    if (heldUntil && !this.#holds.has(heldUntil)) {
      this.#holds.add(heldUntil);
      heldUntil.addEventListener("abort", () => suppressor.disturb(SETTLE_MS.pulse), { once: true });
    }
    await suppressor.during(() => super.command(command, options), SETTLE_MS.pulse);
    // Any pin may be a servo's.
    follower.yieldToUser();
  }

  override snapshot(options: SnapshotOptions = {}): Promise<Frame> {
    const take = (): Promise<Frame> => super.snapshot(options);
    const flashes = this.state.lamp !== undefined && (options.flash ?? this.state.autolamp);
    return flashes ? this.#motion.suppressor.during(take, SETTLE_MS.light) : take();
  }

  override async close(): Promise<void> {
    await Promise.all([this.#motion.close(), super.close()]);
  }

  protected override wantMotion(wanted: boolean): void {
    super.wantMotion(wanted);
    this.#motion.setSubscribed(wanted);
  }
}
