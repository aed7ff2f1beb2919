import type { MotionEvent } from "../protocol/events";
import type { Zone } from "../protocol/zones";
import { blobsOf } from "./blobs";
import type { Blob } from "./blobs";
import { CELLS, COLUMNS, ROWS } from "../ffmpeg/grey";
import type { Grey } from "../ffmpeg/grey";

export type Box = NonNullable<MotionEvent["box"]>;

export interface Movement {
  score: number;
  /** Around everything that moved. */
  box: Box;
  /** Around the largest thing that moved. */
  largest: Box;
}

/** Long enough for a slow walker to have gone somewhere, too short for the sun. */
const MEMORY_MS = 1300;
/** Added to both sides of a ratio of brightness, which would be wild near black. */
const PEDESTAL = 16;
const GAIN_STEPS = 128;
const WHITE = 250;
/** In medians of the difference: about 3.4 standard deviations. */
const NOISE_MARGIN = 5;
/** A larger difference is never put down to noise, or a thing that fills the picture would be. */
const MAX_NOISE = 40;

/**
 * Finds what moves in a series of grey pictures. A cell has changed when it differs from two earlier pictures,
 * which leaves out the place that a thing has left. Exposure and noise are measured anew in each comparison.
 */
export class MotionDetector {
  #history: { grey: Grey; time: number }[] = [];
  /** The cells outside the masked zones. */
  #watched: number[] = [];
  #faintest = 0;
  #smallest = 0;
  readonly #histogram = new Uint16Array(8 * GAIN_STEPS);
  readonly #differences = new Uint8Array(CELLS);

  constructor(sensitivity: number, zones: readonly Zone[]) {
    this.tune(sensitivity, zones);
  }

  tune(sensitivity: number, zones: readonly Zone[]): void {
    this.#faintest = 12 * 2 ** ((50 - sensitivity) / 40);
    this.#smallest = 0.003 * CELLS * 2 ** ((50 - sensitivity) / 20);
    const cells = Array.from({ length: CELLS }, (_, cell) => cell);
    this.#watched = cells.filter((cell) => !zones.some((zone) => touches(zone, cell)));
  }

  /** The next picture is not to be compared with any before it. */
  forget(): void {
    this.#history = [];
  }

  /** @param time in milliseconds, on any steady clock */
  look(grey: Grey, time: number): Movement | undefined {
    const history = this.#history;
    while (history.length > 1 && time - (history[0]?.time ?? time) > MEMORY_MS) history.shift();
    const [older, newer] = [history[0]?.grey, history[history.length >> 1]?.grey];
    history.push({ grey, time });
    if (!older || !newer) return undefined;

    const changed = this.#changed(grey, newer, this.#watched);
    if (changed.length < this.#smallest) return undefined;
    const blobs = blobsOf(this.#changed(grey, older, changed)).filter(({ cells }) => cells >= this.#smallest);
    if (blobs.length === 0) return undefined;
    const cells = blobs.reduce((sum, blob) => sum + blob.cells, 0);
    return { score: share(cells, CELLS), box: boxOf(blobs), largest: boxOf(blobs.slice(0, 1)) };
  }

  /** Those of `candidates` that differ by more than exposure and noise explain. */
  #changed(now: Grey, before: Grey, candidates: number[]): number[] {
    if (now === before) return [];
    const histogram = this.#histogram.fill(0);
    const differences = this.#differences;
    for (const cell of this.#watched) {
      const ratio = ((now[cell] ?? 0) + PEDESTAL) / ((before[cell] ?? 0) + PEDESTAL);
      const step = Math.min(histogram.length - 1, Math.round(ratio * GAIN_STEPS));
      histogram[step] = (histogram[step] ?? 0) + 1;
    }
    const gain = medianOf(histogram, this.#watched.length) / GAIN_STEPS;

    histogram.fill(0);
    for (const cell of this.#watched) {
      const [was, is] = [before[cell] ?? 0, now[cell] ?? 0];
      const expected = Math.max(0, Math.min(255, (was + PEDESTAL) * gain - PEDESTAL));
      // What was burnt out may have been brighter than it looked.
      const difference = was >= WHITE && is > expected ? 0 : Math.round(Math.abs(is - expected));
      differences[cell] = difference;
      histogram[difference] = (histogram[difference] ?? 0) + 1;
    }
    const noise = Math.min(MAX_NOISE, NOISE_MARGIN * (medianOf(histogram, this.#watched.length) + 0.5));
    const threshold = Math.max(this.#faintest, noise);
    return candidates.filter((cell) => (differences[cell] ?? 0) > threshold);
  }
}

function medianOf(histogram: Uint16Array, count: number): number {
  let seen = 0;
  return histogram.findIndex((times) => (seen += times) >= count / 2);
}

function touches({ x, y, width, height }: Zone, cell: number): boolean {
  const [column, row] = [cell % COLUMNS, Math.floor(cell / COLUMNS)];
  const across = 100 * (column + 1) > x * COLUMNS && 100 * column < (x + width) * COLUMNS;
  return across && 100 * (row + 1) > y * ROWS && 100 * row < (y + height) * ROWS;
}

function share(part: number, whole: number): number {
  return Math.round((10_000 * part) / whole) / 10_000;
}

function boxOf(blobs: readonly Blob[]): Box {
  const left = Math.min(...blobs.map((blob) => blob.left));
  const top = Math.min(...blobs.map((blob) => blob.top));
  return {
    x: share(left, COLUMNS),
    y: share(top, ROWS),
    width: share(Math.max(...blobs.map((blob) => blob.right)) - left, COLUMNS),
    height: share(Math.max(...blobs.map((blob) => blob.bottom)) - top, ROWS),
  };
}
