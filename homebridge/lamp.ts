import { setTimeout as delay } from "node:timers/promises";
import type { Characteristic, HAP, PlatformAccessory, Service } from "homebridge";
import type { Camera } from "../core/camera";
import { messageOf } from "../core/errors";
import type { Log } from "../core/log";
import { withDeadline } from "../core/util/deadline";

/** Home writes On and Brightness apart, in either order. This long a wait makes one change of them. */
const GATHER_MS = 20;
/** A write may wait for one before it, and HAP gives up on both after 9 s. */
const WRITE_DEADLINE_MS = 4000;
const COMMUNICATION_FAILURE = -70402;

interface Wish {
  on?: boolean;
  brightness?: number;
}

function noResponse(hap: HAP): Error {
  // eslint-disable-next-line @typescript-eslint/no-unsafe-enum-assignment -- a const enum cannot be imported
  return new hap.HapStatusError(COMMUNICATION_FAILURE);
}

/** Makes the lamp of an accessory that has no camera behind it fail, rather than pretend to obey. */
export function disableLamp(hap: HAP, accessory: PlatformAccessory): void {
  const fail = (): never => {
    throw noResponse(hap);
  };
  const service = accessory.getService(hap.Service.Lightbulb);
  for (const type of [hap.Characteristic.On, hap.Characteristic.Brightness]) {
    service?.getCharacteristic(type).onGet(fail).onSet(fail);
  }
}

/** The camera's lamp as a dimmable light. One change is under way at a time, and later writes merge. */
export class Lamp {
  readonly #on: Characteristic;
  readonly #brightness: Characteristic;
  /** The level that switching on returns to. Homebridge's cache keeps it, as Brightness, over a restart. */
  #litLevel: number;
  #next: { wish: Wish; done: Promise<void> } | undefined;
  #queue: Promise<unknown> = Promise.resolve();
  #unanswered = 0;

  constructor(
    private readonly hap: HAP,
    service: Service,
    private readonly camera: Camera,
    private readonly log: Log,
  ) {
    this.#on = service
      .getCharacteristic(hap.Characteristic.On)
      .onGet(() => this.#level() > 0)
      .onSet((on) => this.#write({ on: Boolean(on) }));
    this.#brightness = service
      .getCharacteristic(hap.Characteristic.Brightness)
      .onGet(() => this.#level() || this.#litLevel)
      .onSet((brightness) => this.#write({ brightness: Number(brightness) }));
    this.#litLevel = Number(this.#brightness.value) || 100;
    this.showState();
  }

  /** Tells Home the camera's level, except during writes, when that would pull the slider back. */
  showState(): void {
    const { lamp } = this.camera.state;
    if (lamp === undefined || this.#unanswered > 0) return;
    if (lamp > 0) this.#litLevel = lamp;
    this.#on.updateValue(lamp > 0);
    this.#brightness.updateValue(this.#litLevel);
  }

  #level(): number {
    const { online, lamp } = this.camera.state;
    if (!online || lamp === undefined) throw noResponse(this.hap);
    return lamp;
  }

  async #write(wish: Wish): Promise<void> {
    const next = (this.#next ??= this.#schedule());
    if (wish.brightness && next.wish.on === false) delete next.wish.on; // The later write wins.
    Object.assign(next.wish, wish);
    this.#unanswered++;
    try {
      await next.done;
    } finally {
      // HAP stores the written value once this returns, so the truth has to follow that.
      if (--this.#unanswered === 0) setImmediate(() => this.showState());
    }
  }

  #schedule(): { wish: Wish; done: Promise<void> } {
    const wish: Wish = {};
    const done = Promise.all([this.#queue, delay(GATHER_MS)]).then(() => {
      this.#next = undefined;
      return this.#send(wish);
    });
    this.#queue = done.catch(() => undefined);
    return { wish, done };
  }

  async #send({ on, brightness }: Wish): Promise<void> {
    const lamp = on === false ? 0 : (brightness ?? this.#litLevel);
    try {
      await withDeadline(this.camera.set({ lamp }), WRITE_DEADLINE_MS, "The camera did not answer in time.");
      if (brightness) this.#litLevel = brightness;
    } catch (error) {
      this.log.warn(`Could not set the lamp. ${messageOf(error)}`);
      throw noResponse(this.hap);
    }
  }
}
