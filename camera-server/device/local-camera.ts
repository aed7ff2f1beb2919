import { BaseCamera } from "../../core/base-camera";
import type { CommandOptions, Frame, SnapshotOptions, Unsubscribe } from "../../core/camera";
import type { CameraError } from "../../core/errors";
import type { Log } from "../../core/log";
import { FrameHub } from "../../core/media/frame-hub";
import { fullRanges } from "../../core/protocol/capabilities";
import { parseChange } from "../../core/protocol/change";
import type { ChangeInput } from "../../core/protocol/change";
import type { Command } from "../../core/protocol/commands";
import { CONTROLS, DEFAULT_PICTURE_SETTINGS, isPictureControl } from "../../core/protocol/controls";
import type { ControlName, PictureSettings } from "../../core/protocol/controls";
import type { CameraState } from "../../core/protocol/state";
import type { Rig } from "../outputs/rig";
import type { Source } from "../sources/source";
import { Feed } from "./feed";

/** The camera of this machine: a source of pictures, and a rig of lamp and servos. */
export class LocalCamera extends BaseCamera {
  protected readonly hub = new FrameHub({
    start: () => (this.#unwatch = this.#feed.watch((frame) => this.hub.publish(frame))),
    stop: () => this.#unwatch?.(),
    countChanged: (viewers) => this.updateState({ viewers }),
    lingerMs: 0,
  });

  readonly #feed: Feed;
  #picture: PictureSettings = DEFAULT_PICTURE_SETTINGS;
  #unwatch: Unsubscribe | undefined;
  #flash: Promise<Frame> | undefined;

  constructor(
    source: Source,
    private readonly rig: Rig,
    private readonly log: Log,
  ) {
    const hasLamp = rig.pose.lamp !== undefined;
    const flash = hasLamp
      ? { autolamp: CONTROLS.autolamp.default, flashlamp: CONTROLS.flashlamp.default }
      : {};
    const picture = Object.entries(DEFAULT_PICTURE_SETTINGS).filter(([name]) => name in source.controls);
    super({
      name: CONTROLS.name.default,
      online: true,
      problem: null,
      viewers: 0,
      ...rig.pose,
      ...flash,
      ...Object.fromEntries(picture),
    });
    const deviceControls = ["name", ...Object.keys({ ...rig.pose, ...flash })] as ControlName[];
    this.updateCapabilities({
      dialect: "swivelcam",
      model: source.model,
      controls: { ...fullRanges(deviceControls), ...source.controls },
      commands: rig.hasOutputs ? ["pwm"] : [],
    });
    this.#feed = new Feed(source, this.#picture, (error) => this.#reportHealth(error));
    rig.changes.add(() => this.updateState(rig.pose));
  }

  async set(input: ChangeInput): Promise<Readonly<CameraState>> {
    const { lamp, pan, tilt, ...settings } = parseChange(input, this.capabilities.controls);
    await this.rig.apply({ lamp, pan, tilt });
    const picture = Object.entries(settings).filter(([name]) => isPictureControl(name));
    if (picture.length > 0) {
      this.#picture = { ...this.#picture, ...Object.fromEntries(picture) };
      this.#feed.apply(this.#picture);
    }
    this.updateState(settings);
    return this.state;
  }

  command(command: Command, options: CommandOptions = {}): Promise<void> {
    return this.rig.writePin(command, options);
  }

  snapshot({ flash = this.state.autolamp }: SnapshotOptions = {}): Promise<Frame> {
    if (!flash || this.state.lamp === undefined) return this.#feed.freshFrame();
    return (this.#flash ??= this.#flashPicture().finally(() => (this.#flash = undefined)));
  }

  async close(): Promise<void> {
    this.hub.close();
    await this.#feed.close();
  }

  async #flashPicture(): Promise<Frame> {
    const { lamp, flashlamp } = this.state;
    await this.rig.apply({ lamp: flashlamp });
    try {
      return await this.#feed.freshFrame();
    } finally {
      await this.rig.apply({ lamp });
    }
  }

  #reportHealth(error: CameraError | undefined): void {
    if (!error) this.log.info("The camera works again.");
    else if (error.message !== this.state.problem) this.log.warn(error.message);
    this.updateState({ online: !error, problem: error?.message ?? null });
  }
}
