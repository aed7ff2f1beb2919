import type { Characteristic, Service } from "homebridge";
import type { Axis } from "../../core/device/mount";
import { CONTROLS } from "../../core/protocol/controls";
import { clamp } from "../../core/util/numbers";
import { Tile, applyForHome } from "./tile";
import type { ServiceContext } from "./tile";

/** Pan or tilt as a blind, which is what Home has a position slider for. 0 to 100% spans the servo's range. */
export class Slider extends Tile {
  readonly #positions: Characteristic[];

  constructor(
    context: ServiceContext,
    service: Service,
    private readonly axis: Axis,
  ) {
    super(context);
    const { CurrentPosition, TargetPosition, PositionState } = context.hap.Characteristic;
    this.#positions = [CurrentPosition, TargetPosition].map((type) =>
      service.getCharacteristic(type).onGet(() => this.valueForRead(this.#percent())),
    );
    // Nothing queues: a newer target replaces the move that is under way.
    service
      .getCharacteristic(TargetPosition)
      .onSet((percent) => this.awaitWrite(this.#moveTo(Number(percent))));
    service.updateCharacteristic(PositionState, PositionState.STOPPED);
  }

  protected show(): void {
    const percent = this.#percent();
    if (percent !== undefined) for (const position of this.#positions) position.updateValue(percent);
  }

  #range(): { min: number; span: number } {
    const full = CONTROLS[this.axis];
    const { min = full.min, max = full.max } = this.context.camera.capabilities.controls[this.axis] ?? {};
    return { min, span: max - min };
  }

  #percent(): number | undefined {
    const angle = this.context.camera.state[this.axis];
    const { min, span } = this.#range();
    return angle === undefined ? undefined : clamp(Math.round((100 * (angle - min)) / (span || 1)), 0, 100);
  }

  #moveTo(percent: number): Promise<void> {
    const { min, span } = this.#range();
    const angle = Math.round(10 * (min + (span * percent) / 100)) / 10;
    return applyForHome(this.context, { [this.axis]: angle }, this.axis);
  }
}
