import type { Characteristic, Service } from "homebridge";
import type { Unsubscribe } from "../../core/camera";
import type { ServiceContext } from "./tile";

const RING_MS = 15_000;
/** Long enough for a hub to see two events, and shorter than the video that is kept from before a recording. */
const GAP_MS = 1500;

/** Shows the camera's motion in Home, and keeps detection on only while it is of use there. */
export class MotionSensor {
  readonly #unsubscribeState: Unsubscribe;
  readonly #detected: Characteristic;
  readonly #timers = new Map<"ring" | "gap", NodeJS.Timeout>();
  #unwatch: Unsubscribe | undefined;
  #hasListener = false;
  #isRecording = false;
  #isOn = true;

  constructor(
    private readonly context: ServiceContext,
    service: Service,
  ) {
    const { hap, camera } = context;
    this.#detected = service.getCharacteristic(hap.Characteristic.MotionDetected);
    // HAP emits these for the first subscriber, and when the last one leaves.
    const setHasListener = (hasListener: boolean) => (): void => {
      this.#hasListener = hasListener;
      this.#updateSubscription();
    };
    this.#detected.on("subscribe", setHasListener(true)).on("unsubscribe", setHasListener(false));
    this.#unsubscribeState = camera.on("state", () => this.#show());
    this.#show();
  }

  /** Whether there is something to record. */
  get isActive(): boolean {
    const { online, motion = false } = this.context.camera.state;
    return online && (motion || this.#timers.has("ring"));
  }

  /** Hubs record on motion only, so a ring has to count as motion while they record. */
  ring(): void {
    if (this.#isRecording) this.#hold("ring", RING_MS);
  }

  /** Hubs start a recording only when motion begins, so motion that outlasts one has to begin again. */
  retrigger(): void {
    if (this.#isRecording && this.isActive) this.#hold("gap", GAP_MS);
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
    for (const timer of this.#timers.values()) clearTimeout(timer);
    this.setOn(false);
  }

  #hold(reason: "ring" | "gap", ms: number): void {
    const end = (): void => {
      this.#timers.delete(reason);
      this.#show();
    };
    clearTimeout(this.#timers.get(reason));
    this.#timers.set(reason, setTimeout(end, ms));
    this.#show();
  }

  #show(): void {
    this.#detected.updateValue(this.isActive && !this.#timers.has("gap"));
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
