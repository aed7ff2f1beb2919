import type { Frame } from "../camera";
import { turn } from "./filters";
import { filterStill } from "./still";
import type { Size } from "../protocol/frame-sizes";

const CARD = { width: 640, height: 360 };
const [PAPER, INK] = [0x20, 0xd8];
const PEN_RADIUS = 3.5;

/** Lines through points, as x, y, x, y…: not every ffmpeg can draw text, nor every machine supply a font. */
// prettier-ignore
const STROKES = [
  [250, 95, 350, 95, 350, 175, 250, 175, 250, 95], [350, 125, 390, 103, 390, 167, 350, 145], // a camera
  [245, 200, 375, 70], // struck through
  [192, 240, 204, 240, 212, 248, 212, 272, 204, 280, 192, 280, 184, 272, 184, 248, 192, 240], // O
  [254, 240, 230, 240, 230, 280], [230, 259, 249, 259], // F
  [295, 240, 271, 240, 271, 280], [271, 259, 290, 259], // F
  [312, 240, 312, 280, 336, 280], // L
  [354, 240, 354, 280], // I
  [376, 280, 376, 240, 406, 280, 406, 240], // N
  [453, 240, 428, 240, 428, 280, 453, 280], [428, 259, 448, 259], // E
];

function drawLine(pixels: Buffer, [x0 = 0, y0 = 0, x1 = 0, y1 = 0]: number[]): void {
  const [dx, dy, margin] = [x1 - x0, y1 - y0, Math.ceil(PEN_RADIUS)];
  for (let y = Math.min(y0, y1) - margin; y <= Math.max(y0, y1) + margin; y++) {
    for (let x = Math.min(x0, x1) - margin; x <= Math.max(x0, x1) + margin; x++) {
      const along = Math.max(0, Math.min(1, ((x - x0) * dx + (y - y0) * dy) / (dx * dx + dy * dy)));
      const cover = Math.min(1, PEN_RADIUS + 0.5 - Math.hypot(x - x0 - along * dx, y - y0 - along * dy));
      const index = y * CARD.width + x;
      pixels[index] = Math.max(pixels[index] ?? 0, PAPER + cover * (INK - PAPER));
    }
  }
}

function drawCard(): Buffer {
  const pixels = Buffer.alloc(CARD.width * CARD.height, PAPER);
  for (const points of STROKES) {
    for (let at = 0; at + 4 <= points.length; at += 2) drawLine(pixels, points.slice(at, at + 4));
  }
  return Buffer.concat([Buffer.from(`P5 ${CARD.width} ${CARD.height} 255\n`), pixels]);
}

let plainCard: Promise<Frame> | undefined;

/** The picture that says "offline", made once. */
export function offlinePicture(ffmpeg: string): Promise<Frame> {
  return (plainCard ??= filterStill(ffmpeg, drawCard(), "pgm", []).catch((error: unknown) => {
    plainCard = undefined;
    throw error;
  }));
}

/** The same as a camera of this size and rotation would deliver it, so that a running video keeps its shape. */
export function offlineFrame(ffmpeg: string, { width, height }: Size, rotate = 0): Promise<Frame> {
  return filterStill(ffmpeg, drawCard(), "pgm", [
    ...turn(-rotate),
    `scale=${width}:${height}:force_original_aspect_ratio=decrease`,
    `pad=${width}:${height}:(ow-iw)/2:(oh-ih)/2:0x${PAPER.toString(16).repeat(3)}`,
  ]);
}
