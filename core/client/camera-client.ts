import type { CommandOptions } from "../camera";
import { Device } from "../device/device";
import type { ChangeOptions } from "../device/feature";
import { Presets } from "../device/presets";
import type { Preset } from "../device/presets";
import type { CameraError } from "../errors";
import type { MediaOptions } from "../media/media-hub";
import { MotionFeature } from "../motion/motion-feature";
import type { ChangeInput } from "../protocol/change";
import { parseCommand } from "../protocol/commands";
import type { Command } from "../protocol/commands";
import type { CameraState } from "../protocol/state";
import { NetworkCamera } from "./network-camera";
import type { NetworkOptions } from "./network-camera";

export interface CameraClientOptions extends NetworkOptions {
  /** For a bare board, which cannot keep presets: those to begin with, and where to put them when they change. */
  presets?: readonly Preset[];
  storePresets?: (presets: readonly Preset[]) => Promise<void>;
  /** For a bare board, whose motion the client detects: the path to ffmpeg. */
  ffmpeg?: string;
  /** `false` adds no motion detection to a bare board, for a caller that has its own. */
  detectMotion?: boolean;
}

/**
 * A camera on the network, of whatever kind. It reconnects by itself, and resumes its stream, until it is closed.
 * What a bare board cannot do for itself, such as smooth moves, presets and motion, the client does for it.
 */
export class CameraClient extends Device {
  /** Where the camera's routes begin, without any login. */
  readonly url: string;
  readonly #remote: NetworkCamera;

  /** Gives a connected client, or throws why not. */
  static async connect(url: string, options: CameraClientOptions = {}): Promise<CameraClient> {
    const client = new CameraClient(url, options);
    try {
      await client.#remote.connected();
      return client;
    } catch (error) {
      await client.close();
      throw error;
    }
  }

  /** Gives a client at once, which is offline until the camera answers. Throws only for a malformed address. */
  static open(url: string, options: CameraClientOptions & MediaOptions = {}): CameraClient {
    const client = new CameraClient(url, options);
    client.#remote.connectInBackground();
    return client;
  }

  private constructor(url: string, options: CameraClientOptions & MediaOptions) {
    super(options);
    const remote = (this.#remote = this.add(new NetworkCamera(url, options)));
    this.add(remote.mount);
    this.add(new Presets(options.presets ?? [], options.storePresets, remote.mount));
    if (options.detectMotion !== false) this.add(new MotionFeature(this));
    this.url = remote.url;
  }

  /** Why there is no connection, or no stream. Undefined while all is well, and during the first attempt. */
  get error(): CameraError | undefined {
    return this.#remote.error;
  }

  /** What a camera accepts is known only once it has answered. */
  override async set(change: ChangeInput, options?: ChangeOptions): Promise<Readonly<CameraState>> {
    await this.#remote.connected();
    return super.set(change, options);
  }

  override async command(input: Command, options?: CommandOptions): Promise<void> {
    const command = parseCommand(input);
    await this.#remote.connected();
    await super.command(command, options);
  }
}
