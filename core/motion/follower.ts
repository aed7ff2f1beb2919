import type { Camera } from "../camera";
import { AXES } from "../device/mount";
import type { Change } from "../protocol/change";
import type { Size } from "../protocol/frame-sizes";
import { clamp } from "../util/numbers";
import type { Box } from "./motion-detector";

/** Degrees across the picture's longer side. Lenses differ, and the next step makes up for it. */
const FIELD_OF_VIEW = 60;
/** Nothing is seen during a move, so a thing this few degrees off centre is left alone. */
const NEAR_ENOUGH = 3;
/** A shorter hold time could run out between two looks at the same thing. */
const MIN_RETURN_DELAY_MS = 3000;
/** How long the servos stay the user's after a move of their own. */
const YIELD_MS = 10_000;

export interface FollowerOptions {
  camera: Pick<Camera, "state" | "capabilities">;
  move(change: Change): Promise<unknown>;
  settings(): { home: string; holdMs: number };
}

/** Turns the camera towards what moves, and back when it has gone. */
export class Follower {
  /** Where the camera pointed before it began to follow. */
  #origin: Change | undefined;
  #yieldUntil = 0;
  #returnTimer: NodeJS.Timeout | undefined;

  constructor(private readonly options: FollowerOptions) {}

  follow({ x, y, width, height }: Box, picture: Size): void {
    if (performance.now() < this.#yieldUntil) return;
    const { state, capabilities } = this.options.camera;
    const degreesPerPixel = FIELD_OF_VIEW / Math.max(picture.width, picture.height);
    const offCentre = {
      pan: (x + width / 2 - 0.5) * picture.width * degreesPerPixel * (state.hmirror ? -1 : 1),
      tilt: (0.5 - y - height / 2) * picture.height * degreesPerPixel * (state.vflip ? -1 : 1),
    };
    const aim: Change = {};
    for (const axis of AXES) {
      const [angle, { min = 0, max = 180 } = {}] = [state[axis], capabilities.controls[axis]];
      if (angle === undefined) continue;
      const target = clamp(angle + offCentre[axis], min, max);
      if (Math.abs(target - angle) > NEAR_ENOUGH) aim[axis] = target;
    }
    clearTimeout(this.#returnTimer);
    const returnMs = Math.max(MIN_RETURN_DELAY_MS, this.options.settings().holdMs);
    this.#returnTimer = setTimeout(() => this.#goHome(), returnMs);
    if (Object.keys(aim).length === 0) return;
    this.#origin ??= { pan: state.pan, tilt: state.tilt };
    this.#move(aim);
  }

  /** The user has aimed the camera, and it stays where they put it. */
  yieldToUser(): void {
    this.stop();
    this.#yieldUntil = performance.now() + YIELD_MS;
  }

  /** Leaves the camera where it is. */
  stop(): void {
    clearTimeout(this.#returnTimer);
    this.#origin = undefined;
    this.#yieldUntil = 0;
  }

  #goHome(): void {
    const origin = this.#origin;
    if (!origin) return;
    this.#origin = undefined;
    const { home } = this.options.settings();
    const presets = this.options.camera.capabilities.controls.preset?.choices ?? [];
    const preset =
      presets.map(String).find((name) => name === home) ??
      presets.map(String).find((name) => name.toLowerCase() === home.toLowerCase());
    this.#move(preset === undefined ? origin : { preset });
  }

  #move(change: Change): void {
    // Nobody waits for this. An outage shows in the state, and the next movement tries again.
    this.options.move(change).catch(() => undefined);
  }
}
