import { mix } from "./canvas";
import type { Random } from "./random";
import { SHADOW } from "./plants";
import type { Point, Sketch } from "./sketch";

const LAMPLIGHT = 0xffc873;
const TIMBER = 0x4a3840;

function litWindow(sketch: Sketch, x: number, y: number, width: number, height: number): void {
  const [middleX, middleY] = [x + width / 2, y + height / 2];
  sketch.glow(middleX, middleY, width * 1.9, height * 1.7, LAMPLIGHT, 0.75);
  sketch.box(x - 0.2, y - 0.2, width + 0.4, height + 0.4, TIMBER);
  sketch.box(x, y, width, height, 0xffc060);
  sketch.glow(middleX, middleY, width * 0.7, height * 0.7, 0xfff6cf, 1);
  sketch.box(middleX - 0.08, y, 0.16, height, TIMBER);
  sketch.box(x, middleY - 0.08, width, 0.16, TIMBER);
}

/** `x` is its left corner, and `y` the ground. It is 20 wide. */
export function cottage(sketch: Sketch, random: Random, [x, y]: Point): void {
  sketch.glow(x + 9, y + 0.4, 17, 2.2, SHADOW, 0.8);
  for (let puff = 0; puff < 9; puff++) {
    const size = 1 + puff * 0.36;
    sketch.glow(
      x + 4.8 - puff ** 1.6 * 0.25,
      y - 19 - puff * 1.15,
      size * 1.3,
      size,
      0xd8c8dc,
      0.5 - puff * 0.04,
    );
  }
  sketch.box(x + 3.8, y - 18, 2, 4, 0x87585a);
  sketch.box(x + 3.5, y - 18.4, 2.6, 0.6, 0x5f4450);
  sketch.box(x, y - 9, 20, 9, 0xb9a29e);
  for (let stone = 0; stone < 70; stone++) {
    sketch.box(
      x + random(0, 18.6),
      y - random(1, 8.5),
      random(0.7, 1.4),
      0.45,
      stone % 2 ? 0xd6bcae : 0x94808a,
      0.4,
    );
  }
  sketch.box(x, y - 0.9, 20, 0.9, 0x756a78);
  sketch.box(x, y - 8.6, 20, 1, SHADOW, 0.3);
  sketch.polygon(
    [
      [x + 2, y - 15.4],
      [x + 18, y - 15.4],
      [x + 21.4, y - 8.4],
      [x - 1.4, y - 8.4],
    ],
    0x54343f,
  );
  for (let course = 6; course >= 0; course--) {
    const inset = 2.2 - course * 0.48;
    const count = Math.round((20 - 2 * inset) / 1.1);
    for (let tile = 0; tile < count; tile++) {
      const colour = mix(0x6e3f48, 0xb06a58, random(0, 0.5) + (tile / count) * 0.4);
      sketch.oval(
        x + inset + ((tile + 0.5) * (20 - 2 * inset)) / count,
        y - 14.7 + course * 0.95,
        0.6,
        0.56,
        colour,
      );
    }
  }
  sketch.stroke([x + 2, y - 15.4], [x + 18, y - 15.4], 0x5a3640, 0.3);
  sketch.box(x + 11, y - 12.4, 4, 3.3, 0xb9a29e);
  sketch.polygon(
    [
      [x + 13, y - 14.6],
      [x + 15.8, y - 12.2],
      [x + 10.2, y - 12.2],
    ],
    0x4e303c,
  );
  litWindow(sketch, x + 12.1, y - 11.7, 1.8, 2);

  for (const left of [x + 2.4, x + 14.4]) {
    sketch.glow(left + 1.6, y + 1.6, 5, 1.7, LAMPLIGHT, 0.45);
    litWindow(sketch, left, y - 6.3, 3.2, 3.2);
    for (const shutter of [left - 1.3, left + 3.5]) sketch.box(shutter, y - 6.5, 1, 3.6, 0x3f6670);
    sketch.box(left - 0.3, y - 2.8, 3.8, 0.7, TIMBER);
    for (let bloom = 0; bloom < 18; bloom++) {
      sketch.dot(left + random(-0.2, 3.4), y - random(2.7, 3.3), 0.22, bloom % 2 ? 0xdd5f6d : 0x47703f);
    }
  }
  for (const [half, colour] of [
    [1.75, TIMBER],
    [1.45, 0x35707a],
  ] as const) {
    sketch.dot(x + 10, y - 5, half, colour);
    sketch.box(x + 10 - half, y - 5, half * 2, 5, colour);
  }
  sketch.dot(x + 10, y - 4.9, 0.6, 0xffd98a);
  sketch.dot(x + 10.95, y - 2.6, 0.16, 0xf0cf80);
  sketch.box(x + 7.8, y - 0.1, 4.4, 0.6, 0x94868c);
}

export function shed(sketch: Sketch, random: Random, [x, y]: Point): void {
  sketch.glow(x + 5, y + 0.3, 10, 1.6, SHADOW, 0.8);
  sketch.polygon(
    [
      [x + 5.5, y - 11],
      [x + 11, y - 7],
      [x, y - 7],
    ],
    0x7a4044,
  );
  for (let plank = 0; plank < 11; plank++)
    sketch.box(x + plank, y - 7.1, 1.1, 7.1, mix(0x773c42, 0xa0564e, random()));
  for (const eave of [x - 0.8, x + 11.8]) sketch.stroke([x + 5.5, y - 11.1], [eave, y - 6.6], 0xc9b8b8, 0.32);
  sketch.box(x + 1.3, y - 5.7, 3.6, 5.7, 0xc9b8b8);
  sketch.box(x + 1.6, y - 5.4, 3, 5.4, 0x5e323c);
  sketch.stroke([x + 1.7, y - 0.2], [x + 4.5, y - 5.3], 0xc9b8b8, 0.13);
  litWindow(sketch, x + 6.9, y - 5.2, 2.4, 2.2);
}

export function lantern(sketch: Sketch, [x, y]: Point): void {
  sketch.glow(x, y + 0.6, 8, 2.4, LAMPLIGHT, 0.5);
  sketch.glow(x, y - 10, 6, 6, LAMPLIGHT, 0.8);
  sketch.stroke([x, y], [x, y - 9], 0x28283a, 0.27, 0.15);
  sketch.polygon(
    [
      [x - 0.8, y - 10.9],
      [x + 0.8, y - 10.9],
      [x + 0.5, y - 9.1],
      [x - 0.5, y - 9.1],
    ],
    0xfff2c0,
  );
  sketch.polygon(
    [
      [x, y - 11.9],
      [x + 1.15, y - 10.8],
      [x - 1.15, y - 10.8],
    ],
    0x28283a,
  );
  sketch.box(x - 0.6, y - 9.2, 1.2, 0.25, 0x28283a);
}

export function bench(sketch: Sketch, [x, y]: Point): void {
  sketch.glow(x + 4, y + 0.1, 7, 1.1, SHADOW, 0.8);
  for (const leg of [x + 0.8, x + 7.2]) sketch.stroke([leg, y], [leg, y - 4.6], 0x2d2b3a, 0.2);
  for (const slat of [4.6, 3.7]) sketch.box(x, y - slat, 8, 0.62, 0x9c7058);
  sketch.box(x - 0.3, y - 2.4, 8.6, 0.7, 0xb58564);
}

export function fence(sketch: Sketch, random: Random, from: number, to: number, y: number): void {
  for (const rail of [2.3, 1]) sketch.box(from, y - rail, to - from, 0.28, 0x857f96);
  for (let x = from; x < to; x += random(0.95, 1.35)) {
    sketch.stroke(
      [x, y],
      [x + random(-0.12, 0.12), y - random(2.7, 3.2)],
      mix(0x9c96b0, 0xd4c2c4, random()),
      0.24,
    );
  }
}

export function stringOfLights(sketch: Sketch, random: Random, [x0, y0]: Point, [x1, y1]: Point): void {
  const at = (share: number): Point => [
    x0 + (x1 - x0) * share,
    y0 + (y1 - y0) * share + 11 * share * (1 - share),
  ];
  for (let step = 0; step < 16; step++) sketch.stroke(at(step / 16), at((step + 1) / 16), 0x2a2838, 0.05);
  for (let share = 0.05; share < 0.97; share += random(0.06, 0.1)) {
    const [x, y] = at(share);
    sketch.glow(x, y + 0.3, 1.4, 1.4, LAMPLIGHT, 0.8);
    sketch.dot(x, y + 0.3, 0.22, 0xfff3c8);
  }
}
