import { BaseCamera } from "../base-camera";
import type { CommandOptions, Frame, SnapshotOptions, Unsubscribe } from "../camera";
import { UnreachableError, toCameraError } from "../errors";
import type { CameraError } from "../errors";
import { FrameHub } from "../media/frame-hub";
import { parseChange } from "../protocol/change";
import type { ChangeInput } from "../protocol/change";
import { parseCommand, unsupportedCommand } from "../protocol/commands";
import type { Command } from "../protocol/commands";
import type { CameraState } from "../protocol/state";
import { Backoff } from "../util/backoff";
import { parseAddress } from "./address";
import { connectToSwivelcam } from "./dialects/swivelcam";
import type { Link, LinkObserver } from "./link";
import { Transport } from "./transport";

export interface CameraClientOptions {
  /** `admin` unless given. */
  username?: string;
  password?: string;
  /** How long to wait for any one answer. The default is 15 s. */
  timeoutMs?: number;
}

const DEFAULT_TIMEOUT_MS = 15_000;
const STREAM_LINGER_MS = 500;
/** Trying a refused login often would only make the camera slow down everyone at our address. */
const WRONG_PASSWORD_RETRY_MS = 30_000;

/** A camera on the network. It reconnects by itself, and resumes its stream, until it is closed. */
export class CameraClient extends BaseCamera {
  /** The camera's address, without any login. */
  readonly url: string;
  protected readonly hub = new FrameHub({
    start: () => this.#startStream(),
    stop: () => this.#stopStream(),
    lingerMs: STREAM_LINGER_MS,
  });

  readonly #transport: Transport;
  readonly #linkBackoff = new Backoff(250, 2000);
  readonly #streamBackoff = new Backoff(250, 2000);
  #link: Link | undefined;
  #attempt: Promise<Link> | undefined;
  #error: CameraError | undefined;
  #linkRetry: NodeJS.Timeout | undefined;
  #streamRetry: NodeJS.Timeout | undefined;
  #endStream: Unsubscribe | undefined;
  #closed = false;

  /** Gives a connected client, or throws why not. */
  static async connect(url: string, options: CameraClientOptions = {}): Promise<CameraClient> {
    const client = new CameraClient(url, options);
    try {
      await client.#connected();
      return client;
    } catch (error) {
      await client.close();
      throw error;
    }
  }

  /** Gives a client at once, which is offline until the camera answers. Throws only for a malformed address. */
  static open(url: string, options: CameraClientOptions = {}): CameraClient {
    const client = new CameraClient(url, options);
    client.#connectInBackground();
    return client;
  }

  private constructor(
    url: string,
    { username, password, timeoutMs = DEFAULT_TIMEOUT_MS }: CameraClientOptions,
  ) {
    const address = parseAddress(url);
    super({ name: address.base.hostname, online: false, problem: null });
    const login = password ? { username: username || "admin", password } : address.login;
    this.url = address.base.href;
    this.#transport = new Transport(address.base, login, timeoutMs);
  }

  /** Why the client is not connected. Undefined while it is, and during its first attempt. */
  get error(): CameraError | undefined {
    return this.#error;
  }

  async set(change: ChangeInput): Promise<Readonly<CameraState>> {
    const link = await this.#connected();
    await link.set(parseChange(change, this.capabilities.controls));
    return this.state;
  }

  async command(input: Command, options: CommandOptions = {}): Promise<void> {
    const command = parseCommand(input);
    const link = await this.#connected();
    if (!this.capabilities.commands.includes(command.command)) throw unsupportedCommand(command);
    await link.command(command, options);
  }

  async snapshot(options: SnapshotOptions = {}): Promise<Frame> {
    return (await this.#connected()).snapshot(options);
  }

  async close(): Promise<void> {
    this.#closed = true;
    clearTimeout(this.#linkRetry);
    this.hub.close();
    this.#link?.close();
    this.#link = undefined;
    this.updateState({ online: false });
    await this.#transport.close();
  }

  /** A caller need not wait out the back-off: if the camera is back, the call should work. */
  async #connected(): Promise<Link> {
    if (this.#closed) throw closedError();
    if (this.#link) return this.#link;
    return (this.#attempt ??= this.#connect().finally(() => (this.#attempt = undefined)));
  }

  #connectInBackground(): void {
    this.#connected().catch(() => undefined); // The state and `error` carry the reason.
  }

  async #connect(): Promise<Link> {
    clearTimeout(this.#linkRetry);
    const observer: LinkObserver = {
      described: (state, capabilities) => {
        this.#error = undefined;
        this.describe(state, capabilities);
      },
      changed: (change) => this.updateState(change),
      happened: (event) => this.announce(event),
      lost: (error) => this.#lose(error),
    };
    try {
      const link = await connectToSwivelcam(this.#transport, observer);
      if (this.#closed) {
        link.close();
        throw closedError();
      }
      this.#link = link;
      this.#linkBackoff.reset();
      this.#startStream();
      return link;
    } catch (cause) {
      const error = toCameraError(cause);
      this.#lose(error);
      throw error;
    }
  }

  #lose(error: CameraError): void {
    if (this.#closed) return;
    this.#link = undefined;
    this.#error = error;
    this.#stopStream();
    clearTimeout(this.#linkRetry);
    const delay = error.code === "unauthorized" ? WRONG_PASSWORD_RETRY_MS : this.#linkBackoff.next();
    this.#linkRetry = setTimeout(() => this.#connectInBackground(), delay);
    this.updateState({ online: false, problem: error.message });
  }

  #startStream(): void {
    this.#stopStream();
    if (!this.#link || !this.hub.running) return;
    this.#endStream = this.#link.stream({
      frame: (frame) => {
        this.#streamBackoff.reset();
        this.hub.publish(frame);
      },
      ended: () => {
        this.#streamRetry = setTimeout(() => this.#startStream(), this.#streamBackoff.next());
      },
    });
  }

  #stopStream(): void {
    clearTimeout(this.#streamRetry);
    this.#endStream?.();
    this.#endStream = undefined;
  }
}

function closedError(): UnreachableError {
  return new UnreachableError("This client has been closed. Connect again to use the camera.");
}
