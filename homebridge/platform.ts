import path from "node:path";
import type { API, DynamicPlatformPlugin, Logging, PlatformAccessory, PlatformConfig } from "homebridge";
import { CameraClient } from "../core/client/camera-client";
import { messageOf } from "../core/errors";
import type { Log } from "../core/log";
import { findFfmpeg } from "../core/ffmpeg/find-ffmpeg";
import { EncoderProbe } from "../core/ffmpeg/encoder-probe";
import type { Broker } from "../core/mqtt/settings";
import { topicId } from "../core/mqtt/topics";
import { CameraAccessory } from "./accessory";
import { boardPresets } from "./board-presets";
import { parseConfig } from "./config";
import type { CameraConfig } from "./config";
import { PLATFORM_NAME, PLUGIN_NAME, onBridge, asExternalAccessory } from "./placement";
import type { Placement } from "./placement";
import { nameForHome } from "./services/naming";
import { standIn } from "./stand-in";

/** HAP's categories, which choose the icon when a camera is paired on its own. */
const [IP_CAMERA, VIDEO_DOORBELL] = [17, 18] as const;

export class SwivelcamPlatform implements DynamicPlatformPlugin {
  /** Accessories from Homebridge's cache that no camera has claimed, by UUID. */
  readonly #unclaimed = new Map<string, PlatformAccessory>();
  readonly #shutdown = new AbortController();
  readonly #running: { close(): unknown }[] = [];
  readonly #topicIds = new Set<string>();

  constructor(
    private readonly log: Logging,
    config: PlatformConfig,
    private readonly api: API,
  ) {
    api.on("didFinishLaunching", () => this.#launch(config));
    api.on("shutdown", () => {
      this.#shutdown.abort();
      for (const part of this.#running.splice(0).reverse()) part.close();
    });
  }

  configureAccessory(accessory: PlatformAccessory): void {
    this.#unclaimed.set(accessory.UUID, accessory);
  }

  #launch(config: PlatformConfig): void {
    const { cameras, ids, broker, problems, ffmpeg: configuredFfmpeg } = parseConfig(config);
    for (const problem of problems) this.log.error(problem);
    const ffmpeg = findFfmpeg(configuredFfmpeg);
    const probe = new EncoderProbe(ffmpeg, this.log);
    this.#running.push(probe);
    for (const camera of cameras) {
      try {
        const client = this.#start(camera, ffmpeg, probe);
        if (broker && camera.mqtt) void this.#bridge(client, camera, broker);
      } catch (error) {
        this.log.error(`${camera.name} is not started. ${messageOf(error)}`);
      }
    }
    this.#settleUnclaimed(ids);
    if (cameras.length > 0) void this.#tryFfmpeg(probe);
    else if (problems.length === 0) this.log.info("No cameras yet. Add one in the plugin's settings.");
  }

  /** Users' rooms and automations hang on this UUID: how it is derived must never change. */
  #uuidOf(id: string): string {
    return this.api.hap.uuid.generate(`swivelcam:${id}`);
  }

  #start(config: CameraConfig, ffmpeg: string, encoderProbe: EncoderProbe): CameraClient {
    const { url, username, password } = config;
    const log = prefixed(this.log, config.name);
    const placement = this.#place(config, log);
    const presets = boardPresets(config.presets, this.#fileOf(config, "presets"), log);
    const camera = CameraClient.open(url, { username, password, ffmpeg, encoderProbe, log, ...presets });
    this.#running.push(camera);
    this.#running.push(new CameraAccessory({ hap: this.api.hap, placement, camera, config, log }));
    placement.publish();
    this.#unclaimed.delete(placement.accessory.UUID);
    return camera;
  }

  #place(config: CameraConfig, log: Log): Placement {
    const { api } = this;
    const uuid = this.#uuidOf(config.id);
    const cached = this.#unclaimed.get(uuid);
    const create = (): PlatformAccessory =>
      // eslint-disable-next-line @typescript-eslint/no-unsafe-enum-assignment -- a const enum cannot be imported
      new api.platformAccessory(nameForHome(config.name), uuid, config.doorbell ? VIDEO_DOORBELL : IP_CAMERA);
    if (!config.unbridge) return onBridge(api, cached ?? create(), cached !== undefined);
    if (cached) api.unregisterPlatformAccessories(PLUGIN_NAME, PLATFORM_NAME, [cached]);
    return asExternalAccessory(api, create(), this.#fileOf(config, "tiles"), log);
  }

  #fileOf({ id }: CameraConfig, subject: string): string {
    return path.join(this.api.user.storagePath(), "swivelcam", `${subject}-${this.#uuidOf(id)}.json`);
  }

  /** Each camera has a connection of its own, since a connection has only one last will. */
  async #bridge(camera: CameraClient, { id, name }: CameraConfig, broker: Broker): Promise<void> {
    const log = prefixed(this.log, name);
    try {
      if (this.#topicIds.has(topicId(id)))
        throw new Error(`An earlier camera has the topic ${topicId(id)} too. Give this one another "id".`);
      this.#topicIds.add(topicId(id));
      const { MqttBridge } = await import("../core/mqtt/bridge.js");
      if (this.#shutdown.signal.aborted) return;
      const bridge = new MqttBridge(camera, { broker, id, name, log });
      this.#running.push(bridge);
      log.info(`MQTT topics begin with ${bridge.topics.base}`);
    } catch (error) {
      log.error(`MQTT is off. ${messageOf(error)}`);
    }
  }

  /** Removing an accessory wipes its room and automations, so a mistake in the config must not cause it. */
  #settleUnclaimed(ids: Set<string> | undefined): void {
    const configured = ids && new Set([...ids].map((id) => this.#uuidOf(id)));
    for (const [uuid, accessory] of this.#unclaimed) {
      if (!configured || configured.has(uuid)) {
        try {
          standIn(this.api.hap, accessory);
        } catch (error) {
          // A start that failed halfway has left its own controller there.
          this.log.debug(`${accessory.displayName} gets no stand-in. ${messageOf(error)}`);
        }
      } else {
        this.log.info(`Removing ${accessory.displayName}, which is no longer in the config.`);
        this.api.unregisterPlatformAccessories(PLUGIN_NAME, PLATFORM_NAME, [accessory]);
      }
    }
  }

  /** Runs beside the start, so that no viewer waits for it and a missing ffmpeg is reported at once. */
  async #tryFfmpeg(probe: EncoderProbe): Promise<void> {
    try {
      this.log.info(`Video is encoded with ${await probe.codec()}.`);
    } catch (error) {
      this.log.error(`Live video will not work. ${messageOf(error)}`);
    }
  }
}

function prefixed(log: Logging, name: string): Log {
  const at = (level: keyof Log) => (message: string) => log[level]("%s: %s", name, message);
  return { debug: at("debug"), info: at("info"), warn: at("warn"), error: at("error") };
}
