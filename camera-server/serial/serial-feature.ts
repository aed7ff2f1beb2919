import type { CommandHandlers, Feature } from "../../core/device/feature";
import type { Log } from "../../core/log";
import type { CameraEvent } from "../../core/protocol/events";
import { Listeners } from "../../core/util/listeners";
import { SerialLine } from "./serial-line";
import type { SerialOptions } from "./serial-line";

/** Gives a camera the `serial` command and event. */
export class SerialFeature implements Feature {
  /** The last `#` line: the firmware's `serial_buf`. */
  lastText = "";
  readonly events = new Listeners<[CameraEvent]>();
  readonly commands: CommandHandlers = { serial: ({ text }) => this.#line.send(text) };
  readonly #line: SerialLine;

  static async open(options: SerialOptions, log: Log): Promise<SerialFeature> {
    const part = new SerialFeature(options, log);
    await part.#line.open();
    return part;
  }

  private constructor(options: SerialOptions, log: Log) {
    const received = (text: string): void => {
      this.lastText = text;
      this.events.call({ type: "serial", text });
    };
    this.#line = new SerialLine(options, received, log);
  }

  close(): Promise<void> {
    return this.#line.close();
  }
}
