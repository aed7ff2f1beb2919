import { drawBackdrop } from "./backdrop";
import { draw } from "./canvas";
import type { Canvas } from "./canvas";
import { ease } from "./random";
import { sketchVisitor } from "./figures";
import { Garden } from "./garden";
import { drawWatermark } from "./watermark";
import { FIELD_OF_VIEW, centreOf } from "./view";
import type { Viewport, SceneState } from "./view";

const TILE = 96;
/** 11 MB: about twice what the largest picture covers. */
const MAX_TILES = 300;

/** Paints what is in the viewport. The garden is painted in tiles as they come into view, and those are kept. */
export class Painter {
  readonly #garden = new Garden();
  readonly #tiles = new Map<string, Canvas>();
  readonly #scale: number;
  #beam: Uint8Array | undefined;

  constructor(private readonly viewport: Viewport) {
    this.#scale = Math.max(viewport.width, viewport.height) / FIELD_OF_VIEW;
  }

  /** Four bytes a pixel: red, green, blue, and one to ignore. */
  paint(scene: SceneState): Uint8ClampedArray<ArrayBuffer> {
    const { width, height } = this.viewport;
    const { x, y } = centreOf(scene);
    const [left, top] = [Math.round(x * this.#scale - width / 2), Math.round(y * this.#scale - height / 2)];
    const canvas = this.#blank(left, top, width, height);
    for (let row = Math.floor(top / TILE); row * TILE < top + height; row++) {
      for (let column = Math.floor(left / TILE); column * TILE < left + width; column++) {
        copy(this.#tile(column, row), canvas);
      }
    }
    draw(canvas, scene.visitors.flatMap(sketchVisitor));
    if (scene.lamp > 0) light(canvas, (this.#beam ??= beamOf(this.viewport)), scene.lamp);
    drawWatermark(canvas, this.viewport);
    return canvas.pixels;
  }

  #blank(left: number, top: number, width: number, height: number): Canvas {
    return {
      pixels: new Uint8ClampedArray(width * height * 4),
      left,
      top,
      width,
      height,
      scale: this.#scale,
    };
  }

  #tile(column: number, row: number): Canvas {
    const key = `${column},${row}`;
    let tile = this.#tiles.get(key);
    if (!tile) {
      tile = this.#blank(column * TILE, row * TILE, TILE, TILE);
      drawBackdrop(tile);
      this.#garden.drawOn(tile);
    }
    // A Map keeps its order, so the first key is the one unused for longest.
    this.#tiles.delete(key);
    this.#tiles.set(key, tile);
    if (this.#tiles.size > MAX_TILES) this.#tiles.delete(this.#tiles.keys().next().value ?? key);
    return tile;
  }
}

function copy(tile: Canvas, onto: Canvas): void {
  const left = Math.max(tile.left, onto.left);
  const length = (Math.min(tile.left + tile.width, onto.left + onto.width) - left) * 4;
  const bottom = Math.min(tile.top + tile.height, onto.top + onto.height);
  for (let y = Math.max(tile.top, onto.top); y < bottom; y++) {
    const from = ((y - tile.top) * tile.width + left - tile.left) * 4;
    onto.pixels.set(
      tile.pixels.subarray(from, from + length),
      ((y - onto.top) * onto.width + left - onto.left) * 4,
    );
  }
}

/** The lamp's strength at each pixel, up to 255. It turns with the camera. */
function beamOf({ width, height }: Viewport): Uint8Array {
  const beam = new Uint8Array(width * height);
  for (let y = 0; y < height; y++) {
    for (let x = 0; x < width; x++) {
      const offCentre = Math.sqrt((x / width - 0.5) ** 2 + (y / height - 0.56) ** 2);
      beam[y * width + x] = 70 + 185 * ease(1.15 - offCentre * 1.6);
    }
  }
  return beam;
}

/** Brightens near things most, in warm white. A little haze shows the beam even against the sky. */
function light({ pixels }: Canvas, beam: Uint8Array, percent: number): void {
  const level = (percent / 100) ** 0.7 / 255;
  for (let index = 0, at = 0; index < beam.length; index++, at += 4) {
    const strength = (beam[index] ?? 0) * level;
    const gain = (strength * (pixels[at + 3] ?? 0)) / 255;
    pixels[at] = lit(pixels[at] ?? 0, gain * 1.7, strength * 0.13);
    pixels[at + 1] = lit(pixels[at + 1] ?? 0, gain * 1.45, strength * 0.1);
    pixels[at + 2] = lit(pixels[at + 2] ?? 0, gain * 0.65, strength * 0.05);
  }
}

/** Levels off towards white, so that light things keep their detail. */
function lit(value: number, gain: number, haze: number): number {
  const raised = (value * (1 + gain)) / (1 + (value * gain) / 400);
  return raised + (255 - Math.min(255, raised)) * haze * (value / 255 + 0.75);
}
