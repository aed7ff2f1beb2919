import { RefusedError } from "../errors";
import type { ControlRanges } from "../protocol/capabilities";
import { parseChange } from "../protocol/change";
import type { CommandOf } from "../protocol/commands";
import { CONTROLS } from "../protocol/controls";
import type { CameraState } from "../protocol/state";
import { parseValue } from "../protocol/values";
import { Listeners } from "../util/listeners";
import { clamp } from "../util/numbers";
import { TaskQueue } from "../util/task-queue";
import type { Feature, Offer } from "./feature";
import { AXES } from "./mount";
import type { Axis } from "./mount";

export interface Preset {
  name: string;
  pan?: number;
  tilt?: number;
}

interface Servos {
  readonly state: Partial<CameraState>;
  readonly controls: ControlRanges;
}

const MAX_PRESETS = 64;

/** The limits may have narrowed since the preset was saved. */
function anglesOf(preset: Preset, controls: ControlRanges): Partial<Record<Axis, number>> {
  const angles: Partial<Record<Axis, number>> = {};
  for (const axis of AXES) {
    const [angle, range] = [preset[axis], controls[axis]];
    if (angle !== undefined && range) angles[axis] = clamp(angle, range.min ?? 0, range.max ?? 180);
  }
  return angles;
}

/** Named positions for a camera that has servos. */
export class Presets implements Feature {
  readonly changes = new Listeners<[]>();
  /** Edits take turns, and count only once they are stored. */
  readonly #edits = new TaskQueue();

  /** @param mount the only servos to keep presets for. A server that has servos keeps its own presets. */
  constructor(
    public all: readonly Preset[],
    private readonly save?: (presets: readonly Preset[]) => Promise<void>,
    private readonly mount?: Servos,
  ) {}

  describe(before: Servos): Offer | undefined {
    const servos = this.mount ?? before;
    const { state, controls } = servos;
    if (!AXES.some((axis) => controls[axis])) return undefined;
    const isHere = (preset: Preset): boolean =>
      Object.entries(anglesOf(preset, controls)).every(([axis, angle]) => state[axis as Axis] === angle);
    return {
      state: { preset: this.all.find(isHere)?.name ?? null },
      controls: { preset: { choices: this.all.map(({ name }) => name) } },
      commands: {
        save_preset: (command) => this.#savePreset(command, servos),
        delete_preset: ({ name }) => this.#deletePreset(name),
      },
      translate: ({ preset: name, ...rest }) => {
        const preset = this.all.find((candidate) => candidate.name === name);
        return preset ? { ...rest, ...anglesOf(preset, controls) } : rest;
      },
    };
  }

  #savePreset(command: CommandOf<"save_preset">, { state, controls }: Servos): Promise<void> {
    const name = String(parseValue("name", CONTROLS.preset, command.name));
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

  #deletePreset(name: string): Promise<void> {
    return this.#edit((presets) => {
      const known = parseValue("name", CONTROLS.preset, name, {
        choices: presets.map((preset) => preset.name),
      });
      return presets.filter((preset) => preset.name !== known);
    });
  }

  #edit(edit: (presets: readonly Preset[]) => readonly Preset[]): Promise<void> {
    return this.#edits.run(async () => {
      const presets = edit(this.all);
      await this.save?.(presets);
      this.all = presets;
      this.changes.call();
    });
  }
}
