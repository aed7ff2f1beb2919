import type { CommandOptions, Frame, SnapshotOptions } from "../camera";
import { ExtendedCamera } from "../device/extended-camera";
import { AXES, Mount } from "../device/mount";
import { Presets } from "../device/presets";
import type { Preset } from "../device/presets";
import { DEFAULT_PULSES } from "../device/servo";
import type { CameraError } from "../errors";
import { MotionCamera } from "../motion/motion-camera";
import type { ChangeInput } from "../protocol/change";
import { parseCommand } from "../protocol/commands";
import type { Command } from "../protocol/commands";
import type { CameraState } from "../protocol/state";
import { withDeadline } from "../util/deadline";
import { clamp } from "../util/numbers";
import { parseAddress, parseServoPins } from "./address";
import type { ServoPins } from "./address";
import { NetworkCamera } from "./network-camera";
import { Transport } from "./transport";

export interface CameraClientOptions {
  /** `admin` unless given. */
  username?: string;
  password?: string;
  /** How long to wait for any one answer. The default is 15 s. */
  timeoutMs?: number;
  /** For a bare board: the pins of its servos. */
  servos?: ServoPins;
  /** For a bare board, which cannot keep presets: those to begin with, and where to put them when they change. */
  presets?: readonly Preset[];
  storePresets?: (presets: readonly Preset[]) => Promise<void>;
  /** For a bare board, whose motion the client detects: the path to ffmpeg. */
  ffmpeg?: string;
  /** `false` adds no motion detection to a bare board, for a caller that has its own. */
  detectMotion?: boolean;
}

const DEFAULT_TIMEOUT_MS = 15_000;
/** How long closing waits for a flash picture. Cut off, it would leave a bare board's lamp on. */
const CLOSE_TIMEOUT_MS = 3000;

/**
 * A camera on the network, of whatever kind. It reconnects by itself, and resumes its stream, until it is closed.
 * What a bare board cannot do for itself, such as smooth moves, presets and motion, the client does for it.
 */
export class CameraClient extends MotionCamera {
  /** Where the camera's routes begin, without any login. */
  readonly url: string;
  readonly #connection: NetworkCamera;
  readonly #mount: Mount;
  readonly #flashes = new Set<Promise<Frame>>();

  /** Gives a connected client, or throws why not. */
  static async connect(url: string, options: CameraClientOptions = {}): Promise<CameraClient> {
    const client = new CameraClient(url, options);
    try {
      await client.#connection.connected();
      return client;
    } catch (error) {
      await client.close();
      throw error;
    }
  }

  /** Gives a client at once, which is offline until the camera answers. Throws only for a malformed address. */
  static open(url: string, options: CameraClientOptions = {}): CameraClient {
    const client = new CameraClient(url, options);
    client.#connection.connectInBackground();
    return client;
  }

  private constructor(url: string, options: CameraClientOptions) {
    const { username, password, timeoutMs = DEFAULT_TIMEOUT_MS, presets = [], storePresets } = options;
    const address = parseAddress(url);
    const givenPins = { ...address.servos, ...parseServoPins(options.servos ?? {}) };
    const login = password ? { username: username || "admin", password } : address.login;
    const mount = new Mount();
    const connection: NetworkCamera = new NetworkCamera(
      address,
      new Transport(address.base.host, login, timeoutMs),
      (found) => addServos(mount, connection, Object.keys(givenPins).length > 0 ? givenPins : found),
    );
    const parts = [mount, new Presets(mount, presets, storePresets ?? (() => Promise.resolve()))];
    super(new ExtendedCamera(connection, parts), { ffmpeg: options.ffmpeg, detect: options.detectMotion });
    this.url = address.base.href;
    this.#connection = connection;
    this.#mount = mount;
  }

  /** Why there is no connection, or no stream. Undefined while all is well, and during the first attempt. */
  get error(): CameraError | undefined {
    return this.#connection.error;
  }

  override async set(change: ChangeInput): Promise<Readonly<CameraState>> {
    await this.#connection.connected();
    return super.set(change);
  }

  override async command(input: Command, options?: CommandOptions): Promise<void> {
    const command = parseCommand(input);
    await this.#connection.connected();
    await super.command(command, options);
  }

  override snapshot(options: SnapshotOptions = {}): Promise<Frame> {
    const picture = super.snapshot(options);
    // The client works a board's lamp for a flash, and its `autolamp` to go without one.
    if (this.capabilities.dialect === "swivelcam" || !(options.flash || this.state.autolamp)) return picture;
    this.#flashes.add(picture);
    return picture.finally(() => this.#flashes.delete(picture));
  }

  override async close(): Promise<void> {
    this.#mount.halt();
    if (this.#flashes.size > 0 && this.state.online)
      await withDeadline(Promise.allSettled(this.#flashes), CLOSE_TIMEOUT_MS, "").catch(() => undefined);
    // First, so that listeners still hear that the camera is offline.
    const closed = this.#connection.close();
    await Promise.all([closed, super.close()]);
  }
}

function addServos(mount: Mount, connection: NetworkCamera, pins: ServoPins): void {
  for (const axis of AXES) {
    const pin = pins[axis];
    if (pin === undefined || mount.servo(axis)) continue;
    const drive = (microseconds: number): Promise<void> => {
      if (microseconds === 0) return connection.command({ command: "pwm", pin, mode: "duty", value: 0 });
      // The firmware would take a much shorter pulse for degrees.
      const value = clamp(Math.round(microseconds), DEFAULT_PULSES.min_us, DEFAULT_PULSES.max_us);
      return connection.command({ command: "pwm", pin, mode: "servo", value });
    };
    mount.add(axis, drive, {});
  }
}
