import type { SerialPort } from "serialport";
import { BusyError, RefusedError, UnavailableError, messageOf } from "../../core/errors";
import type { Log } from "../../core/log";
import { Backoff } from "../../core/util/backoff";
import { withDeadline } from "../../core/util/deadline";

export interface SerialOptions {
  device: string;
  baudRate: number;
}

const MAX_LINE_BYTES = 1024;
const MAX_QUEUED_BYTES = 16 * 1024;
const WRITE_MS = 5000;
const PROBE_MS = 2000;

function cureFor(reason: string): string {
  if (/permission/i.test(reason)) return "Add this user to the group dialout, and start again.";
  if (/lock|busy/i.test(reason)) return "Stop the program that has it, such as the serial login console.";
  return "Check the cable and --serial.";
}

/** The firmware's line protocol on a serial port, which is opened again whenever it comes back. */
export class SerialLine {
  readonly #backoff = new Backoff(250, 5000);
  #port: SerialPort | undefined;
  #problem = "";
  #timer: NodeJS.Timeout | undefined;
  #opening: Promise<void> | undefined;
  #closed = false;

  /** `onText` gets each line that starts with `#`, trimmed and without the `#`. */
  constructor(
    private readonly options: SerialOptions,
    private readonly onText: (text: string) => void,
    private readonly log: Log,
  ) {}

  /** Resolves after the first try. A port that is not there never stops the camera. */
  open(): Promise<void> {
    return (this.#opening = this.#open());
  }

  async send(text: string): Promise<void> {
    if (/[\r\n]/.test(text) || Buffer.byteLength(text) > MAX_LINE_BYTES) {
      const accepts = `one line of up to ${MAX_LINE_BYTES} bytes`;
      throw new RefusedError(`The serial port takes ${accepts}.`, { parameter: "text", accepts });
    }
    const port = this.#port;
    if (!port) throw new UnavailableError(this.#problem);
    if (port.writableLength > MAX_QUEUED_BYTES)
      throw new BusyError("The serial port is behind. Send less often.");
    const written = new Promise<void>((resolve, reject) => {
      port.write(`^${text}\r\n`, (error) =>
        error ? reject(new UnavailableError(error.message)) : resolve(),
      );
    });
    await withDeadline(written, WRITE_MS, "The serial port takes no data. Check what is connected to it.");
  }

  async close(): Promise<void> {
    this.#closed = true;
    await this.#opening;
    clearTimeout(this.#timer);
    const port = this.#port;
    this.#port = undefined;
    if (port) await new Promise((resolve) => port.close(resolve));
  }

  async #open(): Promise<void> {
    const { device, baudRate } = this.options;
    const library = await import("serialport").catch(() => undefined);
    if (!library) {
      this.#report("--serial needs the package serialport. Install Swivelcam again with --include=optional.");
      return;
    }
    try {
      const port = new library.SerialPort({ path: device, baudRate, autoOpen: false });
      await new Promise<void>((resolve, reject) => port.open((error) => (error ? reject(error) : resolve())));
      this.#adopt(port);
    } catch (error) {
      const reason = messageOf(error).replace(/^Error:? /, "");
      this.#retry(`The serial port ${device} did not open (${reason}). ${cureFor(reason)}`);
    }
  }

  #adopt(port: SerialPort): void {
    this.#port = port;
    this.#problem = "";
    this.#backoff.reset();
    this.log.info(`Serial port: ${this.options.device}`);
    const lost = (): void => {
      if (this.#port !== port) return;
      this.#port = undefined;
      if (port.isOpen) port.close(() => undefined);
      this.#retry(`The serial port ${this.options.device} has gone. Check the cable.`);
    };
    // A port that hangs up between two reads reads as empty for ever; asking for a drain does fail.
    const probe = setInterval(() => port.isOpen && port.drain((error) => error && lost()), PROBE_MS);
    port.on("error", lost).on("close", () => {
      clearInterval(probe);
      lost();
    });
    // Latin-1 keeps one character to a byte, so a character split between reads survives.
    let partial = "";
    port.on("data", (chunk: Buffer) => {
      const lines = (partial + chunk.toString("latin1"))
        .split(/[\r\n]/)
        .map((line) => line.slice(0, MAX_LINE_BYTES));
      partial = lines.pop() ?? "";
      for (const line of lines) {
        if (line.startsWith("#")) this.onText(Buffer.from(line.slice(1), "latin1").toString().trim());
      }
    });
  }

  #retry(problem: string): void {
    this.#report(problem);
    if (!this.#closed) this.#timer = setTimeout(() => void this.open(), this.#backoff.next());
  }

  #report(problem: string): void {
    if (problem !== this.#problem) this.log.warn(problem);
    this.#problem = problem;
  }
}
