import { LAWN_TOP } from "./backdrop";
import { bench, cottage, fence, lantern, shed, stringOfLights } from "./buildings";
import { draw, mix } from "./canvas";
import type { Canvas, Shape } from "./canvas";
import { seededRandom, noise } from "./random";
import type { Random } from "./random";
import { FOLIAGE, SHADOW, crown, fir, flower, petalColour, tree, tuft } from "./plants";
import { Sketch } from "./sketch";
import type { Point } from "./sketch";
import { EDGE, pathAt } from "./view";

// prettier-ignore
const PONDS = [{ x: 20, y: 47, rx: 22, ry: 9 }, { x: -72, y: 88, rx: 24, ry: 13 }, { x: 78, y: 96, rx: 17, ry: 10 }];
// prettier-ignore
const TREES = [
  [-113, 27, "green"], [-92, 19, "blossom"], [-58, 25, "copper"], [-33, 29, "green"], [26, 21, "blossom"],
  [49, 31, "green"], [88, 22, "copper"], [109, 30, "green"],
] as const;

const BUSHES = [-120, -99, -66, -41, -24.5, -1.5, 33, 41, 61, 79, 101, 119];
/** The size of the grid cells that are filled with stars or grass. */
const PLOT = 25;

function stars(sketch: Sketch, random: Random, [left, top]: Point): void {
  sketch.nearness = 0;
  for (let star = 0; star < 36; star++) {
    const [x, y, size] = [left + random(0, PLOT), top + random(0, PLOT), random() ** 4];
    const [colour, opacity] = [mix(0xcfdcff, 0xffeccf, random()), Math.min(1, (-y - 12) / 30)];
    if (size > 0.5) sketch.glow(x, y, 1.3, 1.3, colour, opacity * 0.4);
    sketch.dot(x, y, 0.06 + size * 0.16, colour, opacity * random(0.5, 1));
  }
}

function moon(sketch: Sketch, random: Random): void {
  sketch.nearness = 0;
  const [x, y] = [8, -17];
  sketch.glow(x, y, 8, 8, 0xffeedd, 0.5);
  sketch.dot(x, y, 1.8, 0xfff5df);
  for (let sea = 0; sea < 6; sea++)
    sketch.dot(x + random(-1, 0.9), y + random(-1, 1), random(0.2, 0.5), 0xd9c8c8, 0.4);
}

function woods(sketch: Sketch, random: Random): void {
  sketch.nearness = 0.12;
  for (let x = -EDGE; x < EDGE; x += random(0.6, 2.2)) {
    const thickness = noise(x / 13, 11);
    if (thickness > 0.45)
      fir(sketch, [x, LAWN_TOP + 0.3], random(3, 9) * thickness, mix(0x2f4560, 0x3d566a, random()));
    sketch.oval(x, LAWN_TOP, random(1, 2), random(0.4, 1), mix(0x34505a, 0x43625c, random()));
  }
}

function boundary(sketch: Sketch, random: Random): void {
  sketch.nearness = 0.5;
  for (const x of [-102, -78, -73, -45, 62, 98]) fir(sketch, [x, 7], random(14, 22), 0x213f47);
  fence(sketch, random, -EDGE, -24, 7.6);
  fence(sketch, random, -2, EDGE, 7.6);
}

function yard(sketch: Sketch, random: Random): void {
  sketch.nearness = 0.55;
  cottage(sketch, random, [-23, 8.6]);
  shed(sketch, random, [65, 9.4]);
  stringOfLights(sketch, random, [-2, 0.2], [21, -2.6]);
  stringOfLights(sketch, random, [-86, -1], [-63, -4]);
  for (let step = 0; step < 3; step++) sketch.oval(-13 + step * 0.5, 10 + step * 1.15, 1.7, 0.42, 0x998a88);
  sketch.nearness = 0.8;
  for (const x of [6, -53, 92]) bench(sketch, [x, 11.4]);
  for (const x of [18, -47, -106, 57, 115]) lantern(sketch, [x, 11.8]);
}

function pond(sketch: Sketch, random: Random, { x, y, rx, ry }: (typeof PONDS)[number]): void {
  const within = (angle: number, reach: number): Point => [
    x + Math.cos(angle) * rx * reach,
    y + Math.sin(angle) * ry * reach,
  ];
  sketch.oval(x, y, rx, ry, 0x3f4f88);
  sketch.glow(x + rx * 0.1, y - ry * 0.2, rx * 0.95, ry * 0.8, 0xe09ca4, 0.85);
  for (let ripple = 0; ripple < 40; ripple++) {
    sketch.oval(...within(random(0, 7), random(0, 0.82)), random(0.8, 2.6), 0.09, 0xe8d4ec, 0.35);
  }
  for (let pad = 0; pad < 11; pad++) {
    const [padX, padY] = within(random(0, 7), random(0.35, 0.8));
    sketch.oval(padX, padY, random(1.3, 1.9), 0.8, mix(0x356248, 0x5f9058, random()));
    if (pad % 3 === 0) flower(sketch, random, [padX, padY + 0.2], 1.5, 0xffc8dc);
  }
  for (let angle = 0; angle < 2 * Math.PI; angle += random(0.07, 0.14))
    stone(sketch, random, within(angle, 1), random(1, 1.9));
}

function stone(sketch: Sketch, random: Random, [x, y]: Point, size: number): void {
  const colour = mix(0x666a80, 0x998e92, random());
  sketch.oval(x, y + size * 0.13, size * 1.04, size * 0.6, mix(colour, SHADOW, 0.6));
  sketch.oval(x, y, size, size * 0.56, colour);
  sketch.glow(x + size * 0.2, y - size * 0.15, size * 0.8, size * 0.4, 0xe0c4b8, 0.4);
}

/** The line of stepping stones from the path to the camera's foot. */
function trailAt(y: number): number {
  return -12 + 7 * Math.sin((y - 18) / -17) + Math.max(0, y - 62) * 0.25;
}

function paving(sketch: Sketch, random: Random): void {
  for (let y = 19.5; y < EDGE; y += 1.6 + y / 24)
    stone(sketch, random, [trailAt(y) + random(-1, 1), y], 1.3 + y / 36);
  for (let pebble = 0; pebble < 500; pebble++) {
    const x = random(-EDGE, EDGE);
    sketch.oval(
      x,
      pathAt(x) + random(-1.6, 1.6),
      random(0.12, 0.35),
      0.11,
      mix(0x655c6a, 0xc4b0a0, random()),
    );
  }
}

function meadow(sketch: Sketch, random: Random, [left, top]: Point): void {
  for (let y = top; y < top + PLOT; y += 0.06 + y / 320) {
    const [x, size] = [left + random(0, PLOT), 0.6 + Math.min(y, 70) / 24];
    const bed = noise(x / 11 + 3, y / 7);
    // Visitors are painted over the garden, so nothing may reach up in front of their feet.
    const onPath = y > pathAt(x) - 2 && y < pathAt(x) + 1.6 + size * 1.6;
    const wet = PONDS.some((at) => Math.hypot((x - at.x) / (at.rx + 2), (y - at.y - 2) / (at.ry + 3)) < 1);
    if (onPath || wet || (y > 18 && Math.abs(x - trailAt(y)) < 2 + y / 30)) continue;
    if (y > 18 && (bed > 0.6 || (y < 25 && random() < 0.6))) {
      flower(sketch, random, [x, y], size * random(1.3, 1.8), petalColour(noise(x / 14, y / 12 + 9) * 2));
    } else {
      tuft(sketch, random, [x, y], size * random(0.6, 1));
    }
  }
  for (let firefly = 0; firefly < 2; firefly++) {
    const [x, y] = [left + random(0, PLOT), top + random(10, PLOT)];
    sketch.glow(x, y, 1.4, 1.4, 0xf0f08a, 0.6);
    sketch.dot(x, y, 0.14, 0xffffc8);
  }
}

/** A piece of the garden that stays within its bounds, so that it need not be sketched until those are seen. */
interface SceneObject {
  bounds: readonly [left: number, top: number, right: number, bottom: number];
  make: (sketch: Sketch, random: Random) => void;
  shapes?: Shape[];
}

function plots(from: number, to: number, populate: typeof meadow): SceneObject[] {
  const parts: SceneObject[] = [];
  for (let top = from; top < to; top += PLOT) {
    for (let left = -EDGE; left < EDGE; left += PLOT) {
      const bounds = [left - 4, top - 8, left + PLOT + 4, top + PLOT + 2] as const;
      parts.push({ bounds, make: (sketch, random) => populate(sketch, random, [left, top]) });
    }
  }
  return parts;
}

/** Everything in front of the backdrop that never moves. */
export class Garden {
  /** From back to front. */
  readonly #parts: SceneObject[] = [
    ...plots(-15 - 5 * PLOT, -15, stars),
    { bounds: [-1, -26, 17, -8], make: moon },
    { bounds: [-EDGE, -7, EDGE, 7], make: woods },
    { bounds: [-EDGE, -17, EDGE, 9], make: boundary },
    ...TREES.map(([x, height, leaves]): SceneObject => ({
      bounds: [x - height * 0.6, 7 - height, x + height * 0.6, 14],
      make(sketch, random) {
        sketch.nearness = 0.7;
        tree(sketch, random, [x, random(9, 10.5)], height, FOLIAGE[leaves]);
      },
    })),
    { bounds: [-EDGE, -25, EDGE, 16], make: yard },
    ...BUSHES.map((x): SceneObject => ({
      bounds: [x - 5, 3, x + 5, 12],
      make(sketch, random) {
        const size = random(2, 3.2);
        sketch.nearness = 0.7;
        crown(sketch, random, [x, 10 - size * 0.65], size, size * 0.72, FOLIAGE.green);
      },
    })),
    ...PONDS.map((at): SceneObject => ({
      bounds: [at.x - at.rx - 3, at.y - at.ry - 3, at.x + at.rx + 3, at.y + at.ry + 3],
      make: (sketch, random) => pond(sketch, random, at),
    })),
    { bounds: [-EDGE, 10, EDGE, EDGE], make: paving },
    ...plots(10, EDGE, meadow),
  ];

  drawOn(canvas: Canvas): void {
    const { left, top, width, height, scale } = canvas;
    this.#parts.forEach((part, index) => {
      const [fromX, fromY, toX, toY] = part.bounds;
      if (toX * scale < left || fromX * scale > left + width) return;
      if (toY * scale < top || fromY * scale > top + height) return;
      if (!part.shapes) {
        const sketch = new Sketch();
        part.make(sketch, seededRandom(index));
        part.shapes = sketch.shapes;
      }
      draw(canvas, part.shapes);
    });
  }
}
