import { draw } from "./canvas";
import type { Canvas } from "./canvas";
import { Sketch } from "./sketch";
import type { Point } from "./sketch";
import type { Viewport } from "./view";

/** Each letter is lines through points on a grid 4 wide and 6 high, written as pairs of digits. */
const SIMULATED = [
  "41 30 10 01 02 13 33 44 45 36 16 05",
  "10 30, 20 26, 16 36",
  "06 00 24 40 46",
  "00 05 16 36 45 40",
  "00 06 46",
  "06 20 46, 14 34",
  "00 40, 20 26",
  "40 00 06 46, 03 33",
  "00 20 42 44 26 06 00",
];
const ADVANCE = 6;

/** Writes "SIMULATED" in the bottom left corner, flipped so that it reads correctly after ffmpeg's flips. */
export function drawWatermark(canvas: Canvas, { width, height, hmirror, vflip }: Viewport): void {
  const unit = Math.max(0.8, Math.max(width, height) / 480);
  const place = (x: number, y: number): Point => {
    const [across, down] = [(9 + x) * unit, height + (y - 14) * unit];
    return [hmirror ? width - across : across, vflip ? height - down : down];
  };
  const sketch = new Sketch();
  sketch.stroke(place(1, 3), place(SIMULATED.length * ADVANCE - 3, 3), 0x1a2030, 6 * unit);
  SIMULATED.forEach((letter, index) => {
    for (const line of letter.split(", ")) {
      const points = line.split(" ").map(([x, y]) => place(index * ADVANCE + Number(x), Number(y)));
      points.forEach((point, at) => sketch.stroke(points[at - 1] ?? point, point, 0xe4e4ec, 0.5 * unit));
    }
  });
  draw({ ...canvas, left: 0, top: 0, scale: 1 }, sketch.shapes);
}
