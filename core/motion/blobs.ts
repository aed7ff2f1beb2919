import { CELLS, COLUMNS, ROWS } from "./grey";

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
const FEWEST_NEIGHBOURS = 2;

function around(cell: number, reach: number, visit: (other: number) => void): void {
  const [column, row] = [cell % COLUMNS, Math.floor(cell / COLUMNS)];
  for (let y = Math.max(0, row - reach); y <= Math.min(ROWS - 1, row + reach); y++) {
    for (let x = Math.max(0, column - reach); x <= Math.min(COLUMNS - 1, column + reach); x++) {
      if (x !== column || y !== row) visit(y * COLUMNS + x);
    }
  }
}

/** Groups the changed cells, the largest group first. */
export function blobsOf(changed: readonly number[]): Blob[] {
  const marks = new Uint8Array(CELLS);
  for (const cell of changed) marks[cell] = 1;
  const solid = changed.filter((cell) => {
    let neighbours = 0;
    around(cell, 1, (other) => (neighbours += marks[other] ?? 0));
    return neighbours >= FEWEST_NEIGHBOURS;
  });
  marks.fill(0);
  for (const cell of solid) marks[cell] = 1;

  const blobs: Blob[] = [];
  for (const seed of solid) {
    if (!marks[seed]) continue;
    marks[seed] = 0;
    const blob = { cells: 0, left: COLUMNS, top: ROWS, right: 0, bottom: 0 };
    const members = [seed];
    for (const cell of members) {
      const [column, row] = [cell % COLUMNS, Math.floor(cell / COLUMNS)];
      blob.cells++;
      blob.left = Math.min(blob.left, column);
      blob.top = Math.min(blob.top, row);
      blob.right = Math.max(blob.right, column + 1);
      blob.bottom = Math.max(blob.bottom, row + 1);
      around(cell, REACH, (other) => {
        if (marks[other]) members.push(other);
        marks[other] = 0;
      });
    }
    blobs.push(blob);
  }
  return blobs.sort((one, other) => other.cells - one.cells);
}
