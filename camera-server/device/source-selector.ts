import { BaseCamera } from "../../core/base-camera";
import type { Camera, CommandOptions, Frame, SnapshotOptions, Unsubscribe } from "../../core/camera";
import { RefusedError } from "../../core/errors";
import { FrameHub } from "../../core/media/frame-hub";
import type { ControlRanges } from "../../core/protocol/capabilities";
import { parseChange } from "../../core/protocol/change";
import type { ChangeInput } from "../../core/protocol/change";
import type { Command } from "../../core/protocol/commands";
import type { CameraState } from "../../core/protocol/state";
import { findSourceId, uniqueIds } from "../sources/ids";
import type { SourceNames } from "../sources/ids";
import { sweepAfter } from "./frame-sweeper";

/** Several cameras, of which one is shown. Viewers stay connected when `source` changes. */
export class SwitchedCamera extends BaseCamera {
  protected readonly hub: FrameHub = new FrameHub({
    start: () => this.#followFrames(),
    stop: () => this.#followFrames(),
    lingerMs: 0,
  });

  readonly #names: readonly SourceNames[];
  readonly #cameras: readonly Camera[];
  readonly #resolve = (text: string): string | undefined => findSourceId(this.#names, text);
  #shown: Camera;
  #subscriptions: Unsubscribe[] = [];
  #unwatch: Unsubscribe | undefined;
  #unwatchMotion: Unsubscribe | undefined;

  /** @param cameras by the names of their sources; the first is shown */
  constructor(cameras: ReadonlyMap<SourceNames, Camera>) {
    const [first] = cameras.values();
    if (!first) throw new RefusedError("Give at least one --source.");
    super(first.state);
    this.#names = [...cameras.keys()];
    this.#cameras = [...cameras.values()];
    this.#shown = first;
    this.#follow();
  }

  get controls(): ControlRanges {
    return this.capabilities.controls;
  }

  async set(input: ChangeInput): Promise<Readonly<CameraState>> {
    const { source, ...rest } = input;
    const { source: id = "" } = parseChange({ source }, this.capabilities.controls);
    const camera = this.#cameras[uniqueIds(this.#names).indexOf(id)] ?? this.#shown;
    // The rest is for the camera that is being switched to, and must suit it before anything changes.
    const change = parseChange(rest, camera.capabilities.controls);
    if (camera !== this.#shown) {
      this.#shown = camera;
      this.#follow();
    }
    if (Object.keys(change).length > 0) await camera.set(change);
    return this.state;
  }

  command(command: Command, options?: CommandOptions): Promise<void> {
    return this.#shown.command(command, options);
  }

  snapshot(options?: SnapshotOptions): Promise<Frame> {
    return this.#shown.snapshot(options);
  }

  async close(): Promise<void> {
    for (const unsubscribe of this.#subscriptions) unsubscribe();
    this.hub.close();
    await Promise.all(this.#cameras.map((camera) => camera.close()));
  }

  protected override wantMotion(wanted: boolean): void {
    this.#unwatchMotion?.();
    this.#unwatchMotion = wanted ? this.#shown.watchMotion(() => undefined) : undefined;
  }

  #follow(): void {
    const refresh = (): void => {
      const { state, capabilities } = this.#shown;
      const ids = uniqueIds(this.#names);
      const choice = ids.length > 1 && { source: { choices: ids, resolve: this.#resolve } };
      this.describe(
        { ...state, ...(choice && { source: ids[this.#cameras.indexOf(this.#shown)] }) },
        { ...capabilities, dialect: "swivelcam", controls: { ...capabilities.controls, ...choice } },
      );
    };
    for (const unsubscribe of this.#subscriptions) unsubscribe();
    this.#subscriptions = [
      this.#shown.on("state", refresh),
      // The id of `auto` changes with its camera, also while another is shown.
      ...this.#cameras.map((camera) => camera.on("capabilities", refresh)),
      this.#shown.on("event", (event) => this.announce(event)),
    ];
    this.#followFrames();
    this.wantMotion(this.motionWanted);
    refresh();
    this.catchUpOnMotion();
  }

  #followFrames(): void {
    this.#unwatch?.();
    const show = (frame: Frame): void => {
      this.hub.publish(frame);
      sweepAfter(frame);
    };
    this.#unwatch = this.hub.running ? this.#shown.watch(show) : undefined;
  }
}
