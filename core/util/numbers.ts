export function clamp(value: number, min: number, max: number): number {
  return Math.min(max, Math.max(min, value));
}

/** A JSON value as a finite number, else NaN. `Number` alone throws on some objects. */
export function numberOf(value: unknown): number {
  const number = typeof value === "object" ? NaN : Number(value);
  return Number.isFinite(number) ? number : NaN;
}
