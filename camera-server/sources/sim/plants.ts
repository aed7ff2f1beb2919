import { mix } from "./canvas";
import type { Colour } from "./canvas";
import type { Random } from "./random";
import type { Point, Sketch } from "./sketch";

export const SHADOW = 0x111f2b;
/** Leaves in shade and in the evening light. */
export const FOLIAGE = {
  green: [0x1c3d3c, 0x6f9254],
  blossom: [0x6b4470, 0xf3b2c0],
  copper: [0x4d2f40, 0xd08850],
} as const;
type Foliage = readonly [shade: Colour, light: Colour];

const PETALS = [0xe8d9e0, 0xe87f9a, 0xf0c35a, 0x9c8ae0, 0xdd6a55, 0x84a8e8];

export function petalColour(share: number): Colour {
  return PETALS[Math.floor(share * PETALS.length) % PETALS.length] ?? 0;
}

export function crown(
  sketch: Sketch,
  random: Random,
  [x, y]: Point,
  rx: number,
  ry: number,
  leaves: Foliage,
): void {
  const [shade, light] = leaves;
  sketch.oval(x, y, rx * 0.88, ry * 0.88, shade);
  const count = 22 + rx * ry * 7;
  for (let index = 0; index < count; index++) {
    const [angle, reach] = [random(0, 2 * Math.PI), Math.sqrt(random()) * 0.95];
    const [across, down] = [Math.cos(angle) * reach, Math.sin(angle) * reach];
    // Ever smaller and lighter, so that the light ones lie on top.
    const late = index / count;
    const size = Math.min(1.3, rx * 0.32) * (1.1 - late * 0.75);
    const lit = 0.12 + late * 0.36 + across * 0.2 - down * 0.34 + random(-0.08, 0.08);
    sketch.oval(x + across * rx, y + down * ry, size, size * 0.78, mix(shade, light, lit));
  }
}

export function tree(sketch: Sketch, random: Random, [x, y]: Point, height: number, leaves: Foliage): void {
  const bark = 0x3b2f38;
  const fork: Point = [x + random(-0.6, 0.6), y - height * 0.36];
  sketch.glow(x - 1, y + 0.3, height * 0.5, height * 0.08, SHADOW, 0.7);
  sketch.stroke([x, y - 0.3], fork, bark, height * 0.034, height * 0.024);
  const boughs = [-1, 1, 0].map((side): Point => {
    return [x + side * height * random(0.17, 0.23), y - height * (side ? random(0.54, 0.64) : 0.78)];
  });
  for (const bough of boughs) sketch.stroke(fork, bough, bark, height * 0.022, height * 0.01);
  for (const bough of boughs.reverse()) crown(sketch, random, bough, height * 0.25, height * 0.19, leaves);
}

export function fir(sketch: Sketch, [x, y]: Point, height: number, colour: Colour): void {
  for (let tier = 0; tier < 5; tier++) {
    const [foot, half] = [y - height * tier * 0.17, height * (0.23 - tier * 0.038)];
    const tip: Point = [x, foot - height * 0.33];
    sketch.polygon([tip, [x + half, foot], [x - half, foot]], colour);
    sketch.polygon([tip, [x + half, foot], [x + half * 0.25, foot]], 0xd9b080, 0.13);
  }
}

export function tuft(sketch: Sketch, random: Random, [x, y]: Point, size: number): void {
  const colour = mix(0x25493a, 0x66935a, random());
  for (let blade = -1; blade <= 1; blade++) {
    const tip: Point = [x + size * (blade * 0.4 + random(-0.2, 0.2)), y - size * random(0.6, 1.1)];
    sketch.stroke([x + blade * size * 0.1, y], tip, colour, size * 0.07, size * 0.015);
  }
}

export function flower(sketch: Sketch, random: Random, [x, y]: Point, size: number, colour: Colour): void {
  const [headX, headY] = [x + size * random(-0.2, 0.2), y - size * random(0.75, 1)];
  sketch.stroke([x, y], [headX, headY], 0x4a7a4c, size * 0.028);
  sketch.stroke(
    [x, y - size * 0.1],
    [x + size * random(-0.35, 0.35), y - size * 0.4],
    0x528450,
    0.02,
    size * 0.06,
  );
  const [turn, petal] = [random(0, 2), mix(colour, 0x50507a, random(0.08, 0.35))];
  for (let index = 0; index < 5; index++) {
    const angle = turn + (index * 2 * Math.PI) / 5;
    sketch.dot(
      headX + Math.cos(angle) * size * 0.13,
      headY + Math.sin(angle) * size * 0.11,
      size * 0.092,
      petal,
    );
  }
  sketch.dot(headX, headY, size * 0.06, 0xf2cf70);
}
