import { mix } from "./canvas";
import type { Canvas, Colour } from "./canvas";
import { ease, noise } from "./random";
import { pathAt } from "./view";

export const LAWN_TOP = 4.5;
const SUNSET_X = 14;

// prettier-ignore
const SKY: readonly (readonly [y: number, colour: Colour])[] = [
  [-125, 0x1d2452], [-70, 0x293470], [-36, 0x444b8f], [-21, 0x7562a3], [-12, 0xc47c9c], [-5, 0xf5a37f], [2, 0xffd694],
];
/** From far to near. */
const HILLS = [
  { base: 0.5, height: 7, width: 21, colour: 0xa2789f },
  { base: 2.5, height: 5.5, width: 15, colour: 0x6f6492 },
  { base: 4.2, height: 3.6, width: 11, colour: 0x48587a },
];

function clearSky(y: number): Colour {
  let [top, above] = [-Infinity, 0x1d2452];
  for (const [bottom, below] of SKY) {
    if (y < bottom) return top === -Infinity ? below : mix(above, below, (y - top) / (bottom - top));
    [top, above] = [bottom, below];
  }
  return above;
}

function sky(x: number, y: number, clear: Colour): Colour {
  const afterglow = ease(1 - Math.sqrt(((x - SUNSET_X) / 42) ** 2 + (y / 15) ** 2));
  const colour = mix(clear, 0xffe6a6, afterglow * 0.75);
  // Clouds flatten towards the horizon.
  const row = 7.5 * Math.log(9 - y);
  const bulk = noise(x / 17 + 40, row) * 0.62 + noise(x / 6 + 9, row * 2.6) * 0.26;
  if (bulk < 0.44) return colour;
  const density = bulk + noise(x / 1.9, row * 8) * 0.12;
  const lit = mix(0xffbfa0, 0x7a72ab, (-y - 8) / 55);
  return mix(colour, mix(lit, clear, (density - 0.68) * 2.6), ease((density - 0.56) * 7) * 0.72);
}

function lawn(x: number, y: number): Colour {
  const row = 6 * Math.log(y - 1);
  const green = mix(mix(0x6a8558, 0x3f6a48, (y - LAWN_TOP) / 13), 0x2c5440, (y - 20) / 70);
  return mix(green, 0x1e3f38, noise(x / 9, row) * 0.36 + noise(x / 1.7, y * 1.3) * 0.14);
}

/** Paints what has no outline of its own: sky, hills, lawn and path. */
export function drawBackdrop({ pixels, left, top, width, height, scale }: Canvas): void {
  const clear = Array.from({ length: height }, (_, row) => clearSky((top + row + 0.5) / scale));
  // Clouds and lawn are soft and costly, so on a fine canvas two columns share them.
  const stride = scale > 8 ? 2 : 1;
  const soft = new Int32Array(height);
  for (let column = 0; column < width; column++) {
    const x = (left + column + 0.5) / scale;
    const ridges = HILLS.map(({ base, height: rise, width: span, colour }, index) => ({
      y: base - rise * (noise(x / span, index * 7) * 0.88 + noise((x * 5) / span, index + 30) * 0.12),
      colour,
    }));
    const path = pathAt(x);
    const halfPath = 1.7 + noise(x / 1.5, 3) * 0.35;
    for (let row = 0; row < height; row++) {
      const y = (top + row + 0.5) / scale;
      if (column % stride === 0) soft[row] = y < LAWN_TOP ? sky(x, y, clear[row] ?? 0) : lawn(x, y);
      let colour = soft[row] ?? 0;
      let nearness = 0;
      if (y < LAWN_TOP) {
        for (const ridge of ridges) {
          const depth = y - ridge.y;
          if (depth > -1) colour = mix(colour, mix(ridge.colour, 0xd9a0a0, depth / 22), depth * scale + 0.5);
        }
      } else {
        const onPath = (halfPath - Math.abs(y - path)) * scale + 0.5;
        if (onPath > 0) colour = mix(colour, mix(0xa8917f, 0x837276, noise(x * 0.8, y * 2.5)), onPath);
        nearness = Math.min(1, 0.35 + (y - LAWN_TOP) / 14);
      }
      const at = (row * width + column) * 4;
      pixels[at] = colour >> 16;
      pixels[at + 1] = (colour >> 8) & 255;
      pixels[at + 2] = colour & 255;
      pixels[at + 3] = nearness * 255;
    }
  }
}
