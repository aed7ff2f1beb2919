import { BaseCamera } from "../../core/base-camera";
import type { Frame, Unsubscribe } from "../../core/camera";
import type { CameraError } from "../../core/errors";
import type { Log } from "../../core/log";
import type { FrameHub } from "../../core/media/frame-hub";
import { parseChange } from "../../core/protocol/change";
import type { ChangeInput } from "../../core/protocol/change";
import { unsupportedCommand } from "../../core/protocol/commands";
import type { Command } from "../../core/protocol/commands";
import type { CameraState } from "../../core/protocol/state";
import type { Source } from "../sources/source";
import { Feed } from "./feed";
import type { Picture } from "./picture";

/** A source of pictures on this machine, as a camera with neither lamp nor servos. */
export class SourceCamera extends BaseCamera {
  protected readonly hub: FrameHub;
  readonly #feed: Feed;
  readonly #unsubscribe: Unsubscribe;

  constructor(
    source: Source,
    private readonly picture: Picture,
    private readonly log: Log,
  ) {
    super({ name: source.id, online: true, problem: null });
    this.#feed = new Feed(source, picture.settings, (error) => this.#reportHealth(error));
    this.hub = this.#feed.hub;
    const { model, controls } = source;
    const followPicture = (): void => {
      const obeyed = Object.entries(picture.settings).filter(([name]) => name in controls);
      this.#feed.apply(picture.settings);
      this.describe(
        { ...this.state, ...Object.fromEntries(obeyed) },
        { dialect: "swivelcam", model, controls, commands: [] },
      );
    };
    this.#unsubscribe = picture.changes.add(followPicture);
    followPicture();
  }

  // eslint-disable-next-line @typescript-eslint/require-await -- a refusal must be a rejection
  async set(change: ChangeInput): Promise<Readonly<CameraState>> {
    this.picture.apply(parseChange(change, this.capabilities.controls));
    return this.state;
  }

  command(command: Command): Promise<void> {
    return Promise.reject(unsupportedCommand(command));
  }

  snapshot(): Promise<Frame> {
    return this.#feed.freshFrame();
  }

  close(): Promise<void> {
    this.#unsubscribe();
    return this.#feed.close();
  }

  #reportHealth(error: CameraError | undefined): void {
    if (!error) this.log.info("The camera works again.");
    else if (error.message !== this.state.problem) this.log.warn(error.message);
    this.updateState({ online: !error, problem: error?.message ?? null });
  }
}
