import type { Camera, CommandOptions } from "../../core/camera";
import { ExtendedCamera } from "../../core/device/extended-camera";
import type { Command } from "../../core/protocol/commands";
import type { CameraEvent } from "../../core/protocol/events";
import type { Recorder } from "./recorder";

/** A camera with a recorder. A source that is itself a server has clips of its own, which are not announced here. */
export class RecordingCamera extends ExtendedCamera {
  constructor(
    inner: Camera,
    private readonly recorder: Recorder,
  ) {
    super(inner, [recorder]);
    recorder.reports.add((event) => super.announce(event));
  }

  override async command(command: Command, options?: CommandOptions): Promise<void> {
    await super.command(command, options);
    if (command.command === "trigger") this.recorder.trigger(command.trigger);
  }

  protected override announce(event: CameraEvent): void {
    if (event.type !== "recording") super.announce(event);
  }
}
