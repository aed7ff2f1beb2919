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
import type { Address } from "./address";
import type { Link, LinkObserver } from "./link";
import { LinkFinder } from "./link-finder";
import type { Transport } from "./transport";

const STREAM_LINGER_MS = 500;
/** A refused login seldom mends itself, and some cameras lock out an address that keeps trying one. */
const WRONG_PASSWORD_RETRY_MS = 30_000;

/** A camera on the network. It reconnects by itself, and resumes its stream, until it is closed. */
export class NetworkCamera extends BaseCamera {
  protected readonly hub = new FrameHub({
    start: () => this.#startStream(),
    stop: () => {
      this.#stopStream();
      this.#noteStream(undefined);
    },
    lingerMs: STREAM_LINGER_MS,
  });

  readonly #finder: LinkFinder;
  readonly #linkBackoff = new Backoff(250, 1000);
  readonly #streamBackoff = new Backoff(250, 1000);
  #link: Link | undefined;
  #attempt: Promise<Link> | undefined;
  #error: CameraError | undefined;
  /** Why the stream cannot be had, though the camera answers. */
  #streamError: CameraError | undefined;
  #reported: CameraState;
  #linkRetry: NodeJS.Timeout | undefined;
  #streamRetry: NodeJS.Timeout | undefined;
  #endStream: Unsubscribe | undefined;
  #closed = false;

  constructor(
    address: Address,
    private readonly transport: Transport,
    foundServos: LinkObserver["foundServos"],
  ) {
    super({ name: address.base.hostname, online: false, problem: null });
    this.#reported = this.state;
    this.#finder = new LinkFinder(address, transport, {
      described: (state, capabilities) => {
        this.#error = undefined;
        this.#show(state, capabilities);
        this.catchUpOnMotion();
      },
      changed: (change) => this.#show({ ...this.#reported, ...change }),
      happened: (event) => this.announce(event),
      lost: (error) => this.#lose(error),
      foundServos,
    });
  }

  get error(): CameraError | undefined {
    return this.#error ?? this.#streamError;
  }

  async set(change: ChangeInput): Promise<Readonly<CameraState>> {
    const link = await this.connected();
    await link.set(parseChange(change, this.capabilities.controls));
    return this.state;
  }

  async command(input: Command, options: CommandOptions = {}): Promise<void> {
    const command = parseCommand(input);
    const link = await this.connected();
    if (!this.capabilities.commands.includes(command.command)) throw unsupportedCommand(command);
    await link.command(command, options);
  }

  async snapshot(options: SnapshotOptions = {}): Promise<Frame> {
    return (await this.connected()).snapshot(options);
  }

  async close(): Promise<void> {
    this.#closed = true;
    clearTimeout(this.#linkRetry);
    this.hub.close();
    this.#link?.close();
    this.#link = undefined;
    this.updateState({ online: false });
    await this.transport.close();
  }

  /** A caller need not wait out the back-off: if the camera is back, the call should work. `Retry-After` does hold. */
  async connected(): Promise<Link> {
    if (this.#closed) throw closedError();
    if (this.#link) return this.#link;
    return (this.#attempt ??= this.#connect().finally(() => (this.#attempt = undefined)));
  }

  connectInBackground(): void {
    this.connected().catch(() => undefined); // The state and `error` carry the reason.
  }

  protected override wantMotion(wanted: boolean): void {
    this.#link?.watchMotion?.(wanted);
  }

  async #connect(): Promise<Link> {
    clearTimeout(this.#linkRetry);
    try {
      const link = await this.#finder.connect();
      if (this.#closed) {
        link.close();
        throw closedError();
      }
      this.#link = link;
      this.#linkBackoff.reset();
      this.#startStream();
      if (this.motionWanted) link.watchMotion?.(true);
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
    this.#linkRetry = setTimeout(() => this.connectInBackground(), this.transport.pauseMs + delay);
    this.#show(this.#reported.motion ? { ...this.#reported, motion: false } : this.#reported);
    this.catchUpOnMotion();
  }

  #show(reported = this.#reported, capabilities = this.capabilities): void {
    const { error } = this;
    this.#reported = reported;
    if (!this.#closed)
      this.describe(error ? { ...reported, online: false, problem: error.message } : reported, capabilities);
  }

  #noteStream(error: CameraError | undefined): void {
    if (error === this.#streamError) return;
    this.#streamError = error;
    this.#show();
  }

  #startStream(): void {
    this.#stopStream();
    if (!this.#link || !this.hub.running) return;
    this.#endStream = this.#link.stream({
      frame: (frame) => {
        this.#streamBackoff.reset();
        this.#noteStream(undefined);
        this.hub.publish(frame);
      },
      ended: (error) => {
        if (this.#closed) return;
        const delay = this.transport.pauseMs + this.#streamBackoff.next();
        this.#streamRetry = setTimeout(() => this.#startStream(), delay);
        // A stream that merely broke off is worth a quiet second try.
        if (error.code !== "unreachable" || this.#streamBackoff.failures > 2) this.#noteStream(error);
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
