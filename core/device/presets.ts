import { RefusedError } from "../errors";
import type { ControlRanges } from "../protocol/capabilities";
import { parseChange } from "../protocol/change";
import type { Change } from "../protocol/change";
import type { CommandOf } from "../protocol/commands";
import { CONTROLS } from "../protocol/controls";
import type { CameraState } from "../protocol/state";
import { parseValue } from "../protocol/values";
import { Listeners } from "../util/listeners";
import { clamp } from "../util/numbers";
import { AXES } from "./mount";
import type { Axis } from "./mount";
import type { CommandHandlers, Feature } from "./feature";

export interface Preset {
  name: string;
  pan?: number;
  tilt?: number;
}

/** Whatever has the servos, as it is at each moment. */
export interface Servos {
  readonly state: Partial<CameraState>;
  readonly controls: ControlRanges;
}

const MAX_PRESETS = 64;

/** Named positions for a camera that has servos. */
export class Presets implements Feature {
  readonly changes = new Listeners<[]>();
  /** Edits take turns, and count only once they are stored. */
  #edits: Promise<unknown> = Promise.resolve();
  #presets: readonly Preset[];

  constructor(
    private readonly servos: Servos,
    initial: readonly Preset[],
    private readonly store: (presets: readonly Preset[]) => Promise<void>,
  ) {
    this.#presets = initial;
  }

  get all(): readonly Preset[] {
    return this.#presets;
  }

  get state(): Partial<CameraState> {
    if (this.#axes.length === 0) return {};
    const isHere = (preset: Preset): boolean =>
      Object.entries(this.#aimOf(preset)).every(([axis, angle]) => this.servos.state[axis as Axis] === angle);
    return { preset: this.#presets.find(isHere)?.name ?? null };
  }

  get controls(): ControlRanges {
    return this.#axes.length > 0 ? { preset: { choices: this.#presets.map(({ name }) => name) } } : {};
  }

  get commands(): CommandHandlers {
    if (this.#axes.length === 0) return {};
    return { save_preset: (command) => this.#save(command), delete_preset: ({ name }) => this.#delete(name) };
  }

  translate(change: Change): Change {
    const { preset: name, ...rest } = change;
    const preset = this.#presets.find((candidate) => candidate.name === name);
    // Without servos of our own, the preset is the camera's to look up.
    return preset && this.#axes.length > 0 ? { ...rest, ...this.#aimOf(preset) } : change;
  }

  get #axes(): Axis[] {
    return AXES.filter((axis) => this.servos.controls[axis]);
  }

  /** The limits may have narrowed since the preset was saved. */
  #aimOf(preset: Preset): Partial<Record<Axis, number>> {
    const aim: Partial<Record<Axis, number>> = {};
    for (const axis of this.#axes) {
      const { min = 0, max = 180 } = this.servos.controls[axis] ?? {};
      if (preset[axis] !== undefined) aim[axis] = clamp(preset[axis], min, max);
    }
    return aim;
  }

  #save(command: CommandOf<"save_preset">): Promise<void> {
    const name = String(parseValue("name", CONTROLS.preset, command.name));
    const { state, controls } = this.servos;
    const { pan = state.pan, tilt = state.tilt } = command;
    const preset = { name, ...parseChange({ pan, tilt }, controls) };
    return this.#edit((presets) => {
      const index = presets.findIndex((other) => other.name === name);
      if (index >= 0) return presets.with(index, preset);
      if (presets.length < MAX_PRESETS) return [...presets, preset];
      throw new RefusedError(`A camera holds ${MAX_PRESETS} presets. Delete one first.`, {
        parameter: "name",
      });
    });
  }

  #delete(name: string): Promise<void> {
    return this.#edit((presets) => {
      const known = parseValue("name", CONTROLS.preset, name, this.controls.preset);
      return presets.filter((preset) => preset.name !== known);
    });
  }

  #edit(edit: (presets: readonly Preset[]) => readonly Preset[]): Promise<void> {
    const done = this.#edits.then(async () => {
      const presets = edit(this.#presets);
      await this.store(presets);
      this.#presets = presets;
      this.changes.call();
    });
    this.#edits = done.catch(() => undefined);
    return done;
  }
}
