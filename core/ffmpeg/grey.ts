/** Every picture is squeezed to this grid, whatever its shape, so a cell is always the same share of it. */
export const COLUMNS = 80;
export const ROWS = 60;
export const CELLS = COLUMNS * ROWS;

/** The brightness of each cell, row by row. */
export type Grey = Uint8Array;
