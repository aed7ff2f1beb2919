import { execFileSync } from "node:child_process";

const WIDTH = 160;
const HEIGHT = 120;

/** Decodes a picture with ffmpeg to 160x120 RGB, and throws if ffmpeg finds fault with it. */
export function decode(image) {
  const args = ["-v", "error", "-xerror", "-err_detect", "explode", "-i", "-", "-frames:v", "1"];
  const output = ["-s", `${WIDTH}x${HEIGHT}`, "-pix_fmt", "rgb24", "-f", "rawvideo", "-"];
  return execFileSync("ffmpeg", [...args, ...output], { input: image });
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
  let sum = 0;
  let count = 0;
  for (let row = Math.max(0, -y); row < Math.min(HEIGHT, HEIGHT - y); row++) {
    for (let column = Math.max(0, -x); column < Math.min(WIDTH, WIDTH - x); column++) {
      sum += Math.abs(a[(row * WIDTH + column) * 3 + 1] - b[((row + y) * WIDTH + column + x) * 3 + 1]);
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
