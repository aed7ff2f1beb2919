import type { API, PlatformAccessory } from "homebridge";
import type { Camera, Unsubscribe } from "../core/camera";
import type { Log } from "../core/log";
import { EncoderPool } from "../core/media/encoder-pool";
import type { H264Codec } from "../core/media/h264-encoder";
import { NO_CAPABILITIES } from "../core/protocol/capabilities";
import type { CameraConfig } from "./config";
import { Lamp } from "./lamp";
import { createController } from "./video/controller";
import { CameraDelegate } from "./video/delegate";
import { LiveVideo } from "./video/live-video";
import { Pictures } from "./video/pictures";

export interface AccessoryContext {
  api: API;
  accessory: PlatformAccessory;
  camera: Camera;
  config: CameraConfig;
  log: Log;
  ffmpeg: string;
  codec: () => H264Codec;
}

/** One camera as Home sees it. It borrows the `Camera`, which its owner closes. */
export class CameraAccessory {
  readonly #delegate: CameraDelegate;
  readonly #subscriptions: Unsubscribe[];
  #lamp: Lamp | undefined;
  #warnedOfFlash = false;

  constructor(private readonly context: AccessoryContext) {
    const { api, accessory, camera, config, log, ffmpeg, codec } = context;
    const { Characteristic, Service } = api.hap;
    accessory.displayName = config.name;
    accessory
      .getService(Service.AccessoryInformation)
      ?.setCharacteristic(Characteristic.Name, config.name)
      .setCharacteristic(Characteristic.Manufacturer, "Swivelcam")
      .setCharacteristic(Characteristic.SerialNumber, accessory.UUID);

    const pictures = new Pictures(camera, ffmpeg, log);
    const video = new LiveVideo(new EncoderPool({ source: pictures, ffmpeg, codec, log }), config.warm);
    this.#delegate = new CameraDelegate(pictures, video, log, (id) =>
      controller.forceStopStreamingSession(id),
    );
    const controller = createController(api.hap, { delegate: this.#delegate });
    accessory.configureController(controller);

    // Until the camera answers, the cache is the best word on whether it has a lamp.
    this.#showLamp(accessory.getService(Service.Lightbulb) !== undefined);
    if (camera.capabilities !== NO_CAPABILITIES) this.#followCapabilities();
    this.#subscriptions = [
      camera.on("capabilities", () => {
        this.#followCapabilities();
        api.updatePlatformAccessories([accessory]);
      }),
      camera.on("state", (state, changed) => {
        this.#lamp?.showState();
        if (changed.online) log.info("Online.");
        else if (changed.problem && !state.online) log.warn(`Offline. ${changed.problem}`);
        this.#warnOfFlash();
      }),
    ];
  }

  close(): void {
    for (const unsubscribe of this.#subscriptions) unsubscribe();
    this.#delegate.close();
  }

  #followCapabilities(): void {
    const { api, accessory, camera } = this.context;
    const { model, controls } = camera.capabilities;
    accessory
      .getService(api.hap.Service.AccessoryInformation)
      ?.updateCharacteristic(api.hap.Characteristic.Model, model.slice(0, 64));
    this.#showLamp(controls.lamp !== undefined);
  }

  #showLamp(shown: boolean): void {
    const { api, accessory, camera, config, log } = this.context;
    const { Lightbulb } = api.hap.Service;
    const service = accessory.getService(Lightbulb);
    if (shown) {
      const bulb = service ?? accessory.addService(Lightbulb, `${config.name} Lamp`);
      this.#lamp ??= new Lamp(api.hap, bulb, camera, log);
    } else if (service) {
      accessory.removeService(service);
      this.#lamp = undefined;
    }
  }

  /** Only our own server can be asked for a picture without its flash. */
  #warnOfFlash(): void {
    const { camera, log } = this.context;
    if (this.#warnedOfFlash || !camera.state.autolamp || camera.capabilities.dialect === "swivelcam") return;
    this.#warnedOfFlash = true;
    log.warn(
      'This board lights its lamp for every picture, and Home asks for many. Turn its "autolamp" off.',
    );
  }
}
