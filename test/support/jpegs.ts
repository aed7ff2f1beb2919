import { execFileSync } from "node:child_process";

/** One JPEG of an ffmpeg test source, such as `color=red:32x32`, with the standard Huffman tables. */
export function makeJpeg(source, options = []) {
  const output = [
    "-frames:v",
    "1",
    "-pix_fmt",
    "yuvj420p",
    "-huffman",
    "default",
    ...options,
    "-f",
    "mjpeg",
    "-",
  ];
  return execFileSync("ffmpeg", ["-v", "error", "-f", "lavfi", "-i", source, ...output]);
}
