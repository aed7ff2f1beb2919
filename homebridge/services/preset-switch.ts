import type { Characteristic, Service } from "homebridge";
import { Tile, applyForHome } from "./tile";
import type { ServiceContext } from "./tile";

/** On while the camera points at a preset. Switching it off moves nothing, so it springs back. */
export class PresetSwitch extends Tile {
  readonly #on: Characteristic;

  constructor(
    context: ServiceContext,
    service: Service,
    private readonly preset: string,
  ) {
    super(context);
    const move = (): Promise<void> => applyForHome(context, { preset }, `move to ${preset}`);
    this.#on = service
      .getCharacteristic(context.hap.Characteristic.On)
      .onGet(() => this.valueForRead(context.camera.state.preset) === preset)
      .onSet((on) => this.awaitWrite(on ? move() : Promise.resolve()));
  }

  protected show(): void {
    this.#on.updateValue(this.context.camera.state.preset === this.preset);
  }
}
