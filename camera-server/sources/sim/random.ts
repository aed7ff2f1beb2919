// Randomness that is the same in every run, so that the garden is too.

/** From 0 to 1, for two whole numbers. */
export function hash(a: number, b: number): number {
  let bits = Math.imul(a, 0x27d4eb2d) ^ Math.imul(b + 0x9e37, 0x165667b1);
  bits = Math.imul(bits ^ (bits >>> 15), 0x2c1b3c6d);
  bits = Math.imul(bits ^ (bits >>> 13), 0x297a2d39);
  return (bits >>> 8) / 2 ** 24;
}

/** From 0 to 1, varying smoothly over about one unit. */
export function noise(x: number, y: number): number {
  const column = Math.floor(x);
  const row = Math.floor(y);
  const across = ease(x - column);
  const top = hash(column, row) * (1 - across) + hash(column + 1, row) * across;
  const bottom = hash(column, row + 1) * (1 - across) + hash(column + 1, row + 1) * across;
  return top + (bottom - top) * ease(y - row);
}

/** Rises smoothly from 0 to 1 as `share` does, and stays there beyond. */
export function ease(share: number): number {
  return share <= 0 ? 0 : share >= 1 ? 1 : share * share * (3 - 2 * share);
}

/** Gives the next number between two limits. */
export type Random = (low?: number, high?: number) => number;

export function seededRandom(seed: number): Random {
  let count = 0;
  return (low = 0, high = 1) => low + (high - low) * hash(count++, seed);
}
