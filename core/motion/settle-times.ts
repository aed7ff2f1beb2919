import { movesServos } from "../protocol/change";
import type { Change } from "../protocol/change";
import { isPictureControl } from "../protocol/controls";
import type { CameraState } from "../protocol/state";

/** How long the picture goes on changing after each thing that we do has ended. */
export const SETTLE_MS = {
  /** The mount sways. */
  move: 100,
  /** Automatic exposure catches up. */
  light: 300,
  /** Nothing times a raw pulse, so this allows for a servo's whole way. */
  pulse: 600,
  /** A sensor that starts anew has to find its exposure and white balance. */
  start: 500,
} as const;

function settleMsOf(key: string): number {
  if (key === "lamp" || key === "autolamp" || key === "flashlamp") return SETTLE_MS.light;
  // Only viewers turn the picture.
  const restarts = key === "source" || key === "online" || (isPictureControl(key) && key !== "rotate");
  return restarts ? SETTLE_MS.start : 0;
}

/** How long the picture needs to settle after this change is applied; 0 if it leaves the picture alone. */
export function settleAfterChange(change: Change, state: Readonly<CameraState>): number {
  const before: Record<string, unknown> = state;
  // A flow that keeps sending the same values must not keep the detector suppressed.
  const differing = Object.entries(change).filter(([key, value]) => before[key] !== value);
  const moves = movesServos(Object.fromEntries(differing)) || change.release === true;
  return Math.max(moves ? SETTLE_MS.move : 0, ...differing.map(([key]) => settleMsOf(key)));
}

/** The same for a change that shows in the state, whoever made it. */
export function settleAfterState(changed: Partial<CameraState>, state: Readonly<CameraState>): number {
  const jumped = ("pan" in changed || "tilt" in changed) && !state.moving;
  const moved = "moving" in changed ? SETTLE_MS.move : 0;
  return Math.max(jumped ? SETTLE_MS.pulse : moved, ...Object.keys(changed).map(settleMsOf));
}
