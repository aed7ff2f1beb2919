import type { Service } from "homebridge";
import type { Unsubscribe } from "../../core/camera";
import type { ServiceContext } from "./tile";

/** Shows the camera's motion in Home, and keeps detection on only while it is of use there. */
export class MotionSensor {
  readonly #unsubscribeState: Unsubscribe;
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
    // HAP emits these for the first subscriber, and when the last one leaves.
    const setHasListener = (hasListener: boolean) => (): void => {
      this.#hasListener = hasListener;
      this.#updateSubscription();
    };
    detected.on("subscribe", setHasListener(true)).on("unsubscribe", setHasListener(false));
    this.#unsubscribeState = camera.on("state", show);
    show();
  }

  /** Secure Video needs motion detection even without subscribers. */
  setRecording(isRecording: boolean): void {
    this.#isRecording = isRecording;
    this.#updateSubscription();
  }

  /** False while the camera is switched off in Home. */
  setOn(isOn: boolean): void {
    this.#isOn = isOn;
    this.#updateSubscription();
  }

  close(): void {
    this.#unsubscribeState();
    this.setOn(false);
  }

  #updateSubscription(): void {
    if (this.#isOn && (this.#hasListener || this.#isRecording)) {
      this.#unwatch ??= this.context.camera.demandMotion();
    } else {
      this.#unwatch?.();
      this.#unwatch = undefined;
    }
  }
}
