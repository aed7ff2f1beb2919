import { COLUMNS, ROWS } from "../ffmpeg/grey";

/** Cells that changed together. `right` and `bottom` lie just outside. */
export interface Blob {
  cells: number;
  left: number;
  top: number;
  right: number;
  bottom: number;
}

/** A coat that matches the wall leaves gaps in a person, so cells this far apart still belong together. */
const REACH = 2;
/** Noise changes lone cells. */
const MIN_NEIGHBOURS = 2;

/** The marks lie on a grid with a margin, so that a step from any cell needs no check of the edges. */
const STRIDE = COLUMNS + 2 * REACH;

/** The steps on that grid to the other cells within `reach`. */
function stepsWithin(reach: number): number[] {
  const line = Array.from({ length: 2 * reach + 1 }, (_, index) => index - reach);
  return line.flatMap((down) => line.map((across) => down * STRIDE + across)).filter((step) => step !== 0);
}

const [TO_NEIGHBOURS, TO_REACH] = [stepsWithin(1), stepsWithin(REACH)];

/** Groups the changed cells, the largest group first. */
export function blobsOf(changed: readonly number[]): Blob[] {
  const marks = new Uint8Array(STRIDE * (ROWS + 2 * REACH));
  const places = changed.map(
    (cell) => (Math.floor(cell / COLUMNS) + REACH) * STRIDE + (cell % COLUMNS) + REACH,
  );
  for (const place of places) marks[place] = 1;
  const solid = places.filter((place) => {
    let neighbours = 0;
    for (const step of TO_NEIGHBOURS) neighbours += marks[place + step] ?? 0;
    return neighbours >= MIN_NEIGHBOURS;
  });
  marks.fill(0);
  for (const place of solid) marks[place] = 1;

  const blobs: Blob[] = [];
  for (const seed of solid) if (marks[seed]) blobs.push(takeBlob(marks, seed));
  return blobs.sort((one, other) => other.cells - one.cells);
}

/** Clears the marks that hang together with `seed`. */
function takeBlob(marks: Uint8Array, seed: number): Blob {
  const blob = { cells: 0, left: COLUMNS, top: ROWS, right: 0, bottom: 0 };
  const members = [seed];
  marks[seed] = 0;
  for (const place of members) {
    const column = (place % STRIDE) - REACH;
    const row = Math.floor(place / STRIDE) - REACH;
    blob.cells++;
    blob.left = Math.min(blob.left, column);
    blob.top = Math.min(blob.top, row);
    blob.right = Math.max(blob.right, column + 1);
    blob.bottom = Math.max(blob.bottom, row + 1);
    for (const step of TO_REACH) {
      if (!marks[place + step]) continue;
      marks[place + step] = 0;
      members.push(place + step);
    }
  }
  return blob;
}
