import { MjpegSource } from "../shared/mjpeg-source";
import type { RecordingStream } from "../shared/mjpeg-source";
import { peerFolder } from "../shared/peers";
import { startHomebridge, until } from "../shared/support";
import type { Controller, Homebridge, HomebridgeOptions, HomeCamera } from "../shared/support";

const NAME = "Porch";
/** Longer than our plugin serves a picture from memory. */
const FORGOTTEN_MS = 2200;

export interface Plugin {
  options(url: string, ffmpeg: string): HomebridgeOptions;
  /** What it has printed once its start is over. */
  started: RegExp[];
}

export const OURS: Plugin = {
  options: (url, ffmpeg) => ({ platform: { ffmpeg, cameras: [{ name: NAME, url }] } }),
  started: [/Online/, /Video is encoded with libx264/],
};

export const PEER: Plugin = {
  options: (url, ffmpeg) => ({
    pluginFolder: peerFolder("homebridge-camera-ffmpeg"),
    platform: {
      platform: "Camera-ffmpeg",
      videoProcessor: ffmpeg,
      // ffmpeg takes all MJPEG for 25 fps. Left at Home's 30, the peer would encode every fifth picture twice.
      cameras: [{ name: NAME, videoConfig: { source: `-i ${url}`, maxStreams: 3, maxFPS: 25 } }],
    },
  }),
  started: [],
};

interface Running {
  homebridge: Homebridge;
  controller: Controller;
  camera: HomeCamera;
}

async function connect(plugin: Plugin, homebridge: Homebridge): Promise<Running> {
  for (const pattern of plugin.started) await homebridge.printed(pattern);
  const controller = await homebridge.controller();
  return { homebridge, controller, camera: await controller.accessory(NAME) };
}

/** One plugin in a Homebridge of its own, with its camera and a paired phone. */
export class Contender {
  static async start(plugin: Plugin, footage: RecordingStream, ffmpeg: string): Promise<Contender> {
    const source = await MjpegSource.start(footage);
    const homebridge = await startHomebridge(plugin.options(source.url, ffmpeg));
    return new Contender(plugin, source, await connect(plugin, homebridge));
  }

  private constructor(
    private readonly plugin: Plugin,
    readonly source: MjpegSource,
    private running: Running,
  ) {}

  get camera(): HomeCamera {
    return this.running.camera;
  }

  get pid(): number {
    return this.running.homebridge.pid;
  }

  /** Waits until it has no ffmpeg, and has been off the camera for `ms`. */
  async idle(ms = 0, deadlineMs?: number): Promise<void> {
    const isIdle = (): boolean => this.source.idleMs > ms && this.running.homebridge.ffmpegs().length === 0;
    await until(isIdle, "ffmpeg and the camera's stream to end", deadlineMs);
  }

  /** Waits until it has no picture in memory either. */
  cold(): Promise<void> {
    return this.idle(FORGOTTEN_MS);
  }

  async restart(): Promise<void> {
    await this.#stop();
    this.running = await connect(this.plugin, await this.running.homebridge.startAgain());
  }

  async close(): Promise<void> {
    await this.#stop();
    this.source.close();
  }

  async #stop(): Promise<void> {
    await this.running.controller.close();
    await this.running.homebridge.stop("SIGKILL");
  }
}
