import { setTimeout as delay } from "node:timers/promises";
import type { Characteristic, Service } from "homebridge";
import { TaskQueue } from "../../core/util/task-queue";
import { Tile, applyForHome } from "./tile";
import type { ServiceContext } from "./tile";

/** Home writes On and Brightness separately, in either order. Writes within this time become one change. */
const MERGE_WINDOW_MS = 20;

interface LampWrite {
  on?: boolean;
  brightness?: number;
}

/** The camera's lamp as a dimmable light. One change is under way at a time, and later writes merge. */
export class LampTile extends Tile {
  readonly #on: Characteristic;
  readonly #brightness: Characteristic;
  /** The level that switching on returns to. Homebridge's cache keeps it, as Brightness, over a restart. */
  #litLevel: number;
  #next: { write: LampWrite; done: Promise<void> } | undefined;
  readonly #queue = new TaskQueue();

  constructor(context: ServiceContext, service: Service) {
    super(context);
    const { hap, camera } = context;
    this.#on = service
      .getCharacteristic(hap.Characteristic.On)
      .onGet(() => this.valueForRead(camera.state.lamp) > 0)
      .onSet((on) => this.#write({ on: Boolean(on) }));
    this.#brightness = service
      .getCharacteristic(hap.Characteristic.Brightness)
      .onGet(() => this.valueForRead(camera.state.lamp) || this.#litLevel)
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

  #write(write: LampWrite): Promise<void> {
    const next = (this.#next ??= this.#schedule());
    if (write.brightness && next.write.on === false) delete next.write.on; // The later write wins.
    Object.assign(next.write, write);
    return this.awaitWrite(next.done);
  }

  #schedule(): { write: LampWrite; done: Promise<void> } {
    const write: LampWrite = {};
    const mergeWindow = delay(MERGE_WINDOW_MS);
    const done = this.#queue.run(async () => {
      await mergeWindow;
      this.#next = undefined;
      await this.#send(write);
    });
    return { write, done };
  }

  async #send({ on, brightness }: LampWrite): Promise<void> {
    const lamp = on === false ? 0 : (brightness ?? this.#litLevel);
    await applyForHome(this.context, { lamp }, "set the lamp");
    if (brightness) this.#litLevel = brightness;
  }
}
