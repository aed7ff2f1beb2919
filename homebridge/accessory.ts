import type { HAP, Service } from "homebridge";
import type { Unsubscribe } from "../core/camera";
import { outageReporter } from "../core/client/outages";
import type { Device } from "../core/device/device";
import type { Log } from "../core/log";
import type { CameraConfig } from "./config";
import type { Placement } from "./placement";
import { MotionSensor } from "./services/motion-sensor";
import { nameForHome, named } from "./services/naming";
import { Tiles } from "./services/tiles";
import { createController } from "./video/controller";
import { CameraDelegate } from "./video/delegate";
import { LiveVideo } from "./video/live-video";
import { SnapshotCache } from "./video/snapshot-cache";
import { SecureVideo } from "./video/secure-video";

export interface AccessoryContext {
  hap: HAP;
  placement: Placement;
  /** Not connected yet. */
  camera: Device;
  config: CameraConfig;
  log: Log;
}

/** One camera as Home sees it. It borrows the `Camera`, which its owner closes. */
export class CameraAccessory {
  readonly #parts: ({ close(): void } | undefined)[];
  readonly #subscriptions: Unsubscribe[];
  #isClosed = false;
  #warnedOfFlash = false;

  constructor(private readonly context: AccessoryContext) {
    const { hap, placement, camera, config, log } = context;
    const { accessory } = placement;
    const { Characteristic, Service } = hap;
    accessory.displayName = nameForHome(config.name);
    const information = accessory
      .getService(Service.AccessoryInformation)
      ?.setCharacteristic(Characteristic.Name, accessory.displayName)
      .setCharacteristic(Characteristic.Manufacturer, "Swivelcam")
      .setCharacteristic(Characteristic.SerialNumber, accessory.UUID);

    const video = new LiveVideo(camera.media, config.warm);
    const delegate = new CameraDelegate(new SnapshotCache(camera, log), video, log, (id) =>
      controller.forceStopStreamingSession(id),
    );
    const motion = this.#motionService();
    if (motion) placement.persistName("motion", motion);
    const sensor = motion && new MotionSensor(context, motion);
    const recorder = sensor && config.secureVideo ? new SecureVideo(context, sensor) : undefined;
    const doorbell = config.doorbell ? nameForHome(`${config.name} Doorbell`) : undefined;
    const controller = createController(hap, { delegate, recorder, motion, doorbell });
    accessory.configureController(controller);
    this.#followOffSwitch([sensor, recorder, video]);
    this.#parts = [new Tiles(context, placement, config), recorder, sensor, delegate];

    this.#subscriptions = [
      camera.on("capabilities", ({ model }) =>
        information?.updateCharacteristic(Characteristic.Model, model.slice(0, 64)),
      ),
      camera.on("event", ({ type }) => {
        if (type !== "doorbell" || !(controller instanceof hap.DoorbellController)) return;
        controller.ringDoorbell();
        sensor?.ring();
      }),
      camera.on(
        "state",
        outageReporter({
          online: () => log.info("Online."),
          offline: (problem) => log.warn(`Offline. ${problem}`),
          stillOffline: (problem) => log.debug(`Still offline. ${problem}`),
        }),
      ),
      camera.on("state", () => this.#warnOfFlash()),
    ];
  }

  close(): void {
    this.#isClosed = true;
    for (const unsubscribe of this.#subscriptions) unsubscribe();
    for (const part of this.#parts) part?.close();
  }

  #motionService(): Service | undefined {
    const { hap, placement, config } = this.context;
    const { accessory } = placement;
    const cached = accessory.getService(hap.Service.MotionSensor);
    const create = (): Service =>
      named(hap, new hap.Service.MotionSensor(nameForHome(`${config.name} Motion`)));
    if (config.motion) return cached ?? accessory.addService(create());
    if (cached) accessory.removeService(cached);
    return undefined;
  }

  /** A camera with Secure Video can be switched off in Home, as when someone is at home. */
  #followOffSwitch(parts: ({ setOn(isOn: boolean): void } | undefined)[]): void {
    const { hap, placement } = this.context;
    const active = placement.accessory
      .getService(hap.Service.CameraOperatingMode)
      ?.getCharacteristic(hap.Characteristic.HomeKitCameraActive);
    if (!active) return;
    const follow = (): void => {
      for (const part of parts) part?.setOn(Boolean(active.value) && !this.#isClosed);
    };
    active.on("change", follow);
    follow();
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
