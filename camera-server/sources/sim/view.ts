import type { Size } from "../../../core/protocol/frame-sizes";
import type { Pose } from "../../outputs/output";

// The world is flat and measured in degrees. x runs right and y down, from where a centred camera looks.

/** Across the picture's longer side. */
export const FIELD_OF_VIEW = 60;
/** How far the world reaches on each side. */
export const EDGE = 90 + FIELD_OF_VIEW / 2 + 5;
const VISITOR_REACH = 8;

export interface Viewport extends Size {
  /** The flips that ffmpeg will apply. */
  hmirror: boolean;
  vflip: boolean;
}

export interface Visitor {
  /** Which visit this is, from 0. It decides the clothes. */
  visit: number;
  kind: "person" | "cat";
  x: number;
  /** 1 for rightwards, -1 for leftwards. */
  heading: number;
}

/** Everything that a picture depends on. */
export interface SceneState extends Pose {
  visitors: Visitor[];
}

type Aim = Pick<Pose, "pan" | "tilt">;

export function centreOf({ pan, tilt }: Aim): { x: number; y: number } {
  return { x: pan - 90, y: 90 - tilt };
}

/** The middle of the garden path. */
export function pathAt(x: number): number {
  return 15 + 1.1 * Math.sin(x / 19 + 0.6) + 0.7 * Math.sin(x / 43 + 2);
}

/** False only where no part of the visitor can show. */
export function inView(visitor: Visitor, aim: Aim): boolean {
  const { x, y } = centreOf(aim);
  const reach = FIELD_OF_VIEW / 2 + VISITOR_REACH;
  return Math.abs(visitor.x - x) < reach && Math.abs(pathAt(visitor.x) - 7 - y) < reach + 2;
}
