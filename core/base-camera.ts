import { isDeepStrictEqual } from "node:util";
import type {
  Camera,
  CameraEvents,
  CommandOptions,
  Frame,
  FramesOptions,
  SnapshotOptions,
  Unsubscribe,
} from "./camera";
import type { FrameHub } from "./media/frame-hub";
import { NO_CAPABILITIES } from "./protocol/capabilities";
import type { Capabilities } from "./protocol/capabilities";
import type { ChangeInput } from "./protocol/change";
import type { Command } from "./protocol/commands";
import type { CameraEvent, MotionEvent } from "./protocol/events";
import type { CameraState } from "./protocol/state";
import { Listeners } from "./util/listeners";

/** What every `Camera` does alike: it holds a state, announces what changes, and shares its frames. */
export abstract class BaseCamera implements Camera {
  #state: Readonly<CameraState>;
  #capabilities = NO_CAPABILITIES;
  readonly #listeners: { [Name in keyof CameraEvents]: Listeners<CameraEvents[Name]> } = {
    state: new Listeners(),
    capabilities: new Listeners(),
    event: new Listeners(),
  };
  readonly #motionWatchers = new Set<Unsubscribe>();
  #announcedMotion = false;
  protected abstract readonly hub: FrameHub;

  protected constructor(initial: CameraState) {
    this.#state = Object.freeze(initial);
  }

  get state(): Readonly<CameraState> {
    return this.#state;
  }

  get capabilities(): Capabilities {
    return this.#capabilities;
  }

  on<Name extends keyof CameraEvents>(
    name: Name,
    listener: (...args: CameraEvents[Name]) => void,
  ): Unsubscribe {
    return this.#listeners[name].add(listener);
  }

  frames(options?: FramesOptions): AsyncIterableIterator<Frame> {
    return this.hub.frames(options);
  }

  watch(listener: (frame: Frame) => void): Unsubscribe {
    return this.hub.watch(listener);
  }

  watchMotion(listener: (event: MotionEvent) => void): Unsubscribe {
    const unsubscribe = this.on("event", (event) => {
      if (event.type === "motion") listener(event);
    });
    if (this.#motionWatchers.add(unsubscribe).size === 1) this.wantMotion?.(true);
    return () => {
      unsubscribe();
      if (this.#motionWatchers.delete(unsubscribe) && !this.motionWanted) this.wantMotion?.(false);
    };
  }

  abstract set(change: ChangeInput): Promise<Readonly<CameraState>>;
  abstract command(command: Command, options?: CommandOptions): Promise<void>;
  abstract snapshot(options?: SnapshotOptions): Promise<Frame>;
  abstract close(): Promise<void>;

  /** Called when the first watcher of motion has come, and when the last has gone. */
  protected wantMotion?(wanted: boolean): void;

  protected get motionWanted(): boolean {
    return this.#motionWatchers.size > 0;
  }

  protected updateState(part: Partial<CameraState>): void {
    this.describe({ ...this.#state, ...part }, this.#capabilities);
  }

  /** Both are in place before any listener hears of either. */
  protected describe(state: CameraState, capabilities: Capabilities): void {
    const before: Record<string, unknown> = this.#state;
    const changed = Object.entries(state).filter(([key, value]) => !isDeepStrictEqual(before[key], value));
    this.#state = Object.freeze({ ...state });
    if (!isDeepStrictEqual(capabilities, this.#capabilities)) {
      this.#capabilities = capabilities;
      this.#listeners.capabilities.call(capabilities);
    }
    if (changed.length > 0) this.#listeners.state.call(this.#state, Object.fromEntries(changed));
  }

  protected announce(event: CameraEvent): void {
    if (event.type === "motion") this.#announcedMotion = event.active;
    this.#listeners.event.call(event);
  }

  /** Makes up for a motion event that was missed, as in an outage, so that nobody waits for its end for ever. */
  protected catchUpOnMotion(): void {
    const active = this.#state.motion ?? false;
    if (active !== this.#announcedMotion) this.announce({ type: "motion", active, score: 0, box: null });
  }
}
