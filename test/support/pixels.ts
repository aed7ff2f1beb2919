import { execFileSync } from "node:child_process";
import { createHash } from "node:crypto";

const WIDTH = 160;
const HEIGHT = 120;

// A still scene repeats its JPEG, and starting ffmpeg costs far more than the decoding.
const decoded = new Map();

/** Decodes a picture with ffmpeg to 160x120 RGB, and throws if ffmpeg finds fault with it. */
export function decode(image) {
  const args = ["-v", "error", "-xerror", "-err_detect", "explode", "-i", "-", "-frames:v", "1"];
  const output = ["-s", `${WIDTH}x${HEIGHT}`, "-pix_fmt", "rgb24", "-f", "rawvideo", "-"];
  const key = createHash("sha1").update(image).digest("hex");
  if (!decoded.has(key)) decoded.set(key, execFileSync("ffmpeg", [...args, ...output], { input: image }));
  return decoded.get(key);
}

/** The mean of each colour, 0 to 255. */
export function meanColour(image) {
  const sums = [0, 0, 0];
  decode(image).forEach((value, index) => (sums[index % 3] += value));
  const [red, green, blue] = sums.map((sum) => sum / (WIDTH * HEIGHT));
  return { red, green, blue };
}

export function brightness(image) {
  const { red, green, blue } = meanColour(image);
  return (red + green + blue) / 3;
}

function mismatch(a, b, x, y) {
  // In jest's sandbox each look-up of a global is slow, so the loops make none.
  const { abs, min, max } = Math;
  let sum = 0;
  let count = 0;
  for (let row = max(0, -y); row < min(HEIGHT, HEIGHT - y); row++) {
    for (let column = max(0, -x); column < min(WIDTH, WIDTH - x); column++) {
      sum += abs(a[(row * WIDTH + column) * 3 + 1] - b[((row + y) * WIDTH + column + x) * 3 + 1]);
      count++;
    }
  }
  return sum / count;
}

/** The mean difference between two pictures, 0 to 255. */
export function difference(first, second) {
  return mismatch(decode(first), decode(second), 0, 0);
}

/** How far the scene moved from one picture to the next along "x" (right) or "y" (down), as a share of it. */
export function shift(before, after, axis = "x") {
  const [a, b] = [decode(before), decode(after)];
  const length = axis === "x" ? WIDTH : HEIGHT;
  let best = { offset: 0, error: Infinity };
  for (let offset = -length * 0.6; offset <= length * 0.6; offset++) {
    const error = axis === "x" ? mismatch(a, b, offset, 0) : mismatch(a, b, 0, offset);
    if (error < best.error) best = { offset, error };
  }
  return best.offset / length;
}
