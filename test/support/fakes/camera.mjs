// What the fake programs share.
import { execFileSync } from "node:child_process";
import { appendFileSync, readFileSync, writeSync } from "node:fs";
import path from "node:path";

const file = (name) => path.join(process.env.FAKE_CAMERA, name);
const camera = JSON.parse(readFileSync(file("camera.json"), "utf8"));

function die(message, code) {
  writeSync(2, `${message}\n`);
  process.exit(code);
}

function record(call) {
  appendFileSync(file("calls"), `${JSON.stringify(call)}\n`);
}

/** What the camera sees: red on the left, grey on the right. */
function picture(size, format, filters = []) {
  const scene = [`color=0x808080:${size}`, "drawbox=w=iw/2:h=ih:c=0xc02020:t=fill", ...filters].join(",");
  const output =
    format === "mjpeg"
      ? ["-pix_fmt", "yuvj420p", "-huffman", "default", "-f", "mjpeg"]
      : ["-pix_fmt", format, "-f", "rawvideo"];
  const args = ["-v", "error", "-f", "lavfi", "-i", scene, "-frames:v", "1", ...output, "-"];
  const data = execFileSync(camera.ffmpeg, args, { maxBuffer: 2 ** 26 });
  if (format !== "mjpeg") return data;
  return Buffer.concat([
    data.subarray(0, 2),
    Buffer.from("\xff\xfe\0\x11from the camera", "latin1"),
    data.subarray(2),
  ]);
}

function stream(output, frame, rate) {
  output.on("error", () => process.exit(1));
  setInterval(() => output.writableLength === 0 && output.write(frame), 1000 / rate);
}

export { camera, die, file, picture, record, stream };
