import type { CommandOptions, Frame, SnapshotOptions, Unsubscribe } from "../camera";
import type { Description, Feature, Offer } from "../device/feature";
import { UnreachableError, toCameraError } from "../errors";
import type { CameraError } from "../errors";
import type { MediaSource } from "../media/media-hub";
import { NO_CAPABILITIES, fullRanges } from "../protocol/capabilities";
import type { Change } from "../protocol/change";
import { unsupportedCommand } from "../protocol/commands";
import type { Command } from "../protocol/commands";
import type { CameraEvent } from "../protocol/events";
import type { CameraState } from "../protocol/state";
import { Backoff } from "../util/backoff";
import { withDeadline } from "../util/deadline";
import { Demand } from "../util/demand";
import { Listeners } from "../util/listeners";
import { parseAddress, parseServoPins } from "./address";
import type { ServoPins } from "./address";
import { BoardMount } from "./board/board-mount";
import type { Link } from "./link";
import { LinkFinder } from "./link-finder";
import { Transport } from "./transport";

const DEFAULT_TIMEOUT_MS = 15_000;
const STREAM_LINGER_MS = 500;
/** A refused login seldom mends itself, and some cameras lock out an address that keeps trying one. */
const WRONG_PASSWORD_RETRY_MS = 30_000;
/** How long closing waits for a flash picture. Cut off, it would leave a bare board's lamp on. */
const CLOSE_TIMEOUT_MS = 3000;

export interface NetworkOptions {
  /** `admin` unless given. */
  username?: string;
  password?: string;
  /** How long to wait for any one answer. The default is 15 s. */
  timeoutMs?: number;
  /** For a bare board: the pins of its servos. */
  servos?: ServoPins;
}

/** A camera on the network, as a feature of the client or of a server. It reconnects by itself until closed. */
export class NetworkCamera implements Feature, MediaSource {
  readonly changes = new Listeners<[]>();
  readonly events = new Listeners<[CameraEvent]>();
  readonly isRemote = true;
  /** The servos of a bare board. It is the next feature in the list. */
  readonly mount = new BoardMount((command) => this.#command(command, {}));
  readonly url: string;
  readonly #transport: Transport;
  readonly #finder: LinkFinder;
  readonly #linkBackoff = new Backoff(250, 1000);
  readonly #streamBackoff = new Backoff(250, 1000);
  readonly #streaming = new Demand(() => this.#followStreamDemand(), STREAM_LINGER_MS);
  readonly #frames = new Listeners<[Frame]>();
  readonly #flashes = new Set<Promise<Frame>>();
  #reported: CameraState;
  #capabilities = NO_CAPABILITIES;
  #link: Link | undefined;
  #attempt: Promise<Link> | undefined;
  #failure: CameraError | undefined;
  /** Why the stream cannot be had, though the camera answers. */
  #streamError: CameraError | undefined;
  #linkRetry: NodeJS.Timeout | undefined;
  #streamRetry: NodeJS.Timeout | undefined;
  #endStream: Unsubscribe | undefined;
  #wantsMotion = false;
  #closed = false;

  /** @param ownsSource false in a server that has a `source` control of its own */
  constructor(
    url: string,
    { username, password, timeoutMs = DEFAULT_TIMEOUT_MS, servos = {} }: NetworkOptions = {},
    private readonly ownsSource = true,
  ) {
    const address = parseAddress(url);
    const givenPins = { ...address.servos, ...parseServoPins(servos) };
    const login = password ? { username: username || "admin", password } : address.login;
    this.url = address.base.href;
    this.#reported = { name: address.base.hostname, online: false, problem: null };
    this.#transport = new Transport(address.base.host, login, timeoutMs);
    this.#finder = new LinkFinder(address, this.#transport, {
      described: (state, capabilities) => {
        [this.#failure, this.#capabilities] = [undefined, capabilities];
        this.#report(state);
      },
      changed: (change) => this.#report({ ...this.#reported, ...change }),
      happened: (event) => this.events.call(event),
      lost: (error) => this.#lose(error),
      foundServos: (found) => this.mount.addPins(Object.keys(givenPins).length > 0 ? givenPins : found),
    });
  }

  get error(): CameraError | undefined {
    return this.#failure ?? this.#streamError;
  }

  get state(): CameraState {
    const { error } = this;
    if (error) return { ...this.#reported, online: false, problem: error.message };
    return this.#closed ? { ...this.#reported, online: false } : this.#reported;
  }

  describe({ request }: Description): Offer {
    const { dialect, model, controls, commands } = this.#capabilities;
    // Only the server knows what its other sources accept, so it checks such a change itself.
    const switches = this.ownsSource && request.source !== undefined;
    const send = (command: Command, options: CommandOptions): Promise<void> =>
      this.#command(command, options);
    return {
      ...{ dialect, model, state: this.state, mediaSource: this },
      controls: switches ? { ...fullRanges(), source: controls.source } : controls,
      commands: Object.fromEntries(commands.map((name) => [name, send])),
    };
  }

  check(): Promise<Link> | undefined {
    return this.#link ? undefined : this.connected();
  }

  async apply(change: Change): Promise<void> {
    await (await this.connected()).set(change);
  }

  stream(listener: (frame: Frame) => void): Unsubscribe {
    const releases = [this.#frames.add(listener), this.#streaming.hold()];
    return () => releases.forEach((release) => release());
  }

  snapshot(options: SnapshotOptions): Promise<Frame> {
    const picture = this.connected().then((link) => link.snapshot(options));
    // The client works a board's lamp for a flash, and its `autolamp` to go without one.
    const worksLamp =
      this.#capabilities.dialect !== "swivelcam" && (options.flash || this.#reported.autolamp);
    if (!worksLamp) return picture;
    this.#flashes.add(picture);
    return picture.finally(() => this.#flashes.delete(picture));
  }

  setMotionWanted(wanted: boolean): void {
    this.#wantsMotion = wanted;
    this.#link?.watchMotion?.(wanted);
  }

  async close(): Promise<void> {
    if (this.#flashes.size > 0 && this.state.online)
      await withDeadline(Promise.allSettled(this.#flashes), CLOSE_TIMEOUT_MS, "").catch(() => undefined);
    this.#closed = true;
    clearTimeout(this.#linkRetry);
    this.#streaming.clear();
    this.#link?.close();
    this.#link = undefined;
    this.changes.call();
    await this.#transport.close();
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

  async #command(command: Command, options: CommandOptions): Promise<void> {
    const link = await this.connected();
    if (!this.#capabilities.commands.includes(command.command)) throw unsupportedCommand(command);
    await link.command(command, options);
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
      if (this.#wantsMotion) link.watchMotion?.(true);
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
    this.#failure = error;
    this.#stopStream();
    clearTimeout(this.#linkRetry);
    const delay = error.code === "unauthorized" ? WRONG_PASSWORD_RETRY_MS : this.#linkBackoff.next();
    this.#linkRetry = setTimeout(() => this.connectInBackground(), this.#transport.pauseMs + delay);
    this.#report(this.#reported.motion ? { ...this.#reported, motion: false } : this.#reported);
  }

  #report(state: CameraState): void {
    if (this.#closed) return;
    this.#reported = state;
    this.changes.call();
  }

  #noteStream(error: CameraError | undefined): void {
    if (error === this.#streamError) return;
    this.#streamError = error;
    this.#report(this.#reported);
  }

  #followStreamDemand(): void {
    this.#startStream();
    if (!this.#streaming.isActive) this.#noteStream(undefined);
  }

  #startStream(): void {
    this.#stopStream();
    if (!this.#link || !this.#streaming.isActive) return;
    this.#endStream = this.#link.stream({
      frame: (frame) => {
        this.#streamBackoff.reset();
        this.#noteStream(undefined);
        this.#frames.call(frame);
      },
      ended: (error) => {
        if (this.#closed) return;
        const delay = this.#transport.pauseMs + this.#streamBackoff.next();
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
