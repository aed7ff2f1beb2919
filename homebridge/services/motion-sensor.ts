import type { Service } from "homebridge";
import type { Unsubscribe } from "../../core/camera";
import type { ServiceContext } from "./tile";

/** Shows the camera's motion in Home, and keeps detection on only while it is of use there. */
export class MotionSensor {
  readonly #unfollow: Unsubscribe;
  #unwatch: Unsubscribe | undefined;
  #hasListener = false;
  #isRecording = false;
  #isOn = true;

  constructor(
    private readonly context: ServiceContext,
    service: Service,
  ) {
    const { hap, camera } = context;
    const detected = service.getCharacteristic(hap.Characteristic.MotionDetected);
    const show = (): void => void detected.updateValue(camera.state.online && camera.state.motion === true);
    // HAP tells of the first device that listens, and of the last that leaves.
    const heard = (hasListener: boolean) => (): void => {
      this.#hasListener = hasListener;
      this.#followDemand();
    };
    detected.on("subscribe", heard(true)).on("unsubscribe", heard(false));
    this.#unfollow = camera.on("state", show);
    show();
  }

  /** Secure Video needs motion, whoever listens. */
  setRecording(isRecording: boolean): void {
    this.#isRecording = isRecording;
    this.#followDemand();
  }

  /** False while the camera is switched off in Home. */
  setOn(isOn: boolean): void {
    this.#isOn = isOn;
    this.#followDemand();
  }

  close(): void {
    this.#unfollow();
    this.setOn(false);
  }

  #followDemand(): void {
    if (this.#isOn && (this.#hasListener || this.#isRecording)) {
      this.#unwatch ??= this.context.camera.watchMotion(() => undefined);
    } else {
      this.#unwatch?.();
      this.#unwatch = undefined;
    }
  }
}
