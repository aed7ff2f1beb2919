/** As 0xRRGGBB. */
export type Colour = number;

export interface Shape {
  left: number;
  top: number;
  right: number;
  bottom: number;
  colour: Colour;
  opacity: number;
  /** The width over which its edge fades, if that is more than a pixel. */
  blur: number;
  /** How much of the lamp's light gets there, from 0 (the sky) to 1. */
  nearness: number;
  /** From a point to the edge; negative inside. */
  distance: (x: number, y: number) => number;
}

/** Pixels as red, green, blue and nearness. `left` and `top` are in pixels from the world's origin. */
export interface Canvas {
  pixels: Uint8ClampedArray<ArrayBuffer>;
  left: number;
  top: number;
  width: number;
  height: number;
  /** Pixels for each degree. */
  scale: number;
}

export function mix(from: Colour, to: Colour, share: number): Colour {
  const weight = share <= 0 ? 0 : share >= 1 ? 256 : (share * 256) | 0;
  const redBlue = ((from & 0xff00ff) * (256 - weight) + (to & 0xff00ff) * weight) >>> 8;
  const green = ((from & 0xff00) * (256 - weight) + (to & 0xff00) * weight) >>> 8;
  return (redBlue & 0xff00ff) | (green & 0xff00);
}

/** Paints the shapes in order, with smooth edges. */
export function draw({ pixels, left, top, width, height, scale }: Canvas, shapes: readonly Shape[]): void {
  const [minX, maxX, minY, maxY] = [left - 1, left + width + 1, top - 1, top + height + 1];
  for (const shape of shapes) {
    const reach = shape.blur / 2;
    if ((shape.right + reach) * scale < minX || (shape.left - reach) * scale > maxX) continue;
    if ((shape.bottom + reach) * scale < minY || (shape.top - reach) * scale > maxY) continue;
    const fade = Math.max(shape.blur, 1 / scale);
    const fromX = Math.max(0, Math.floor((shape.left - fade / 2) * scale) - left);
    const toX = Math.min(width, Math.ceil((shape.right + fade / 2) * scale) - left);
    const fromY = Math.max(0, Math.floor((shape.top - fade / 2) * scale) - top);
    const toY = Math.min(height, Math.ceil((shape.bottom + fade / 2) * scale) - top);
    const { colour, opacity, blur, distance } = shape;
    for (let y = fromY; y < toY; y++) {
      for (let x = fromX; x < toX; x++) {
        let cover = 0.5 - distance((left + x + 0.5) / scale, (top + y + 0.5) / scale) / fade;
        if (cover <= 0) continue;
        if (cover > 1) cover = 1;
        const share = opacity * (blur > 0 ? cover * cover : cover);
        const at = (y * width + x) * 4;
        blend(pixels, at, colour >> 16, share);
        blend(pixels, at + 1, (colour >> 8) & 255, share);
        blend(pixels, at + 2, colour & 255, share);
        if (blur === 0) blend(pixels, at + 3, shape.nearness * 255, share);
      }
    }
  }
}

function blend(pixels: Uint8ClampedArray, at: number, value: number, share: number): void {
  const old = pixels[at] ?? 0;
  pixels[at] = old + (value - old) * share;
}
