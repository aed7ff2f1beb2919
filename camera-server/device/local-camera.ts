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
import { CaptureSupervisor } from "../sources/capture-supervisor";
import type { ImageSettings } from "./image-settings";

/** A source of pictures on this machine, as a camera with neither lamp nor servos. */
export class SourceCamera extends BaseCamera {
  protected readonly hub: FrameHub;
  readonly #supervisor: CaptureSupervisor;
  readonly #subscriptions: (Unsubscribe | undefined)[];

  constructor(
    private readonly source: Source,
    private readonly picture: ImageSettings,
    private readonly log: Log,
  ) {
    super({ name: source.id, online: true, problem: null });
    this.#supervisor = new CaptureSupervisor(source, picture.settings, (error) => this.#reportHealth(error));
    this.hub = this.#supervisor.hub;
    const refresh = (): void => {
      const { model, controls } = source;
      const { online, problem } = this.state;
      const obeyed = Object.entries(picture.settings).filter(([name]) => name in controls);
      this.#supervisor.apply(picture.settings);
      this.describe(
        { name: source.id, online, problem, ...Object.fromEntries(obeyed) },
        { dialect: "swivelcam", model, controls, commands: [] },
      );
    };
    this.#subscriptions = [picture.changes.add(refresh), source.changes?.add(refresh)];
    refresh();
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
    return this.#supervisor.freshFrame();
  }

  async close(): Promise<void> {
    for (const unsubscribe of this.#subscriptions) unsubscribe?.();
    await Promise.all([this.#supervisor.close(), this.source.close?.()]);
  }

  #reportHealth(error: CameraError | undefined): void {
    if (!error) this.log.info("The camera works again.");
    else if (error.message !== this.state.problem) this.log.warn(error.message);
    this.updateState({ online: !error, problem: error?.message ?? null });
  }
}
