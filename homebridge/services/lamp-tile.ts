import { setTimeout as delay } from "node:timers/promises";
import type { Characteristic, Service } from "homebridge";
import { TaskQueue } from "../../core/util/task-queue";
import { Tile, applyForHome } from "./tile";
import type { ServiceContext } from "./tile";

/** Home writes On and Brightness apart, in either order. This long a wait makes one change of them. */
const GATHER_MS = 20;

interface Wish {
  on?: boolean;
  brightness?: number;
}

/** The camera's lamp as a dimmable light. One change is under way at a time, and later writes merge. */
export class LampTile extends Tile {
  readonly #on: Characteristic;
  readonly #brightness: Characteristic;
  /** The level that switching on returns to. Homebridge's cache keeps it, as Brightness, over a restart. */
  #litLevel: number;
  #next: { wish: Wish; done: Promise<void> } | undefined;
  readonly #queue = new TaskQueue();

  constructor(context: ServiceContext, service: Service) {
    super(context);
    const { hap, camera } = context;
    this.#on = service
      .getCharacteristic(hap.Characteristic.On)
      .onGet(() => this.answer(camera.state.lamp) > 0)
      .onSet((on) => this.#write({ on: Boolean(on) }));
    this.#brightness = service
      .getCharacteristic(hap.Characteristic.Brightness)
      .onGet(() => this.answer(camera.state.lamp) || this.#litLevel)
      .onSet((brightness) => this.#write({ brightness: Number(brightness) }));
    this.#litLevel = Number(this.#brightness.value) || 100;
  }

  protected show(): void {
    const { lamp } = this.context.camera.state;
    if (lamp === undefined) return;
    if (lamp > 0) this.#litLevel = lamp;
    this.#on.updateValue(lamp > 0);
    this.#brightness.updateValue(this.#litLevel);
  }

  #write(wish: Wish): Promise<void> {
    const next = (this.#next ??= this.#schedule());
    if (wish.brightness && next.wish.on === false) delete next.wish.on; // The later write wins.
    Object.assign(next.wish, wish);
    return this.awaitWrite(next.done);
  }

  #schedule(): { wish: Wish; done: Promise<void> } {
    const wish: Wish = {};
    const gathered = delay(GATHER_MS);
    const done = this.#queue.run(async () => {
      await gathered;
      this.#next = undefined;
      await this.#send(wish);
    });
    return { wish, done };
  }

  async #send({ on, brightness }: Wish): Promise<void> {
    const lamp = on === false ? 0 : (brightness ?? this.#litLevel);
    await applyForHome(this.context, { lamp }, "set the lamp");
    if (brightness) this.#litLevel = brightness;
  }
}
