// ffmpeg's `-f v4l2` input. The real ffmpeg does everything after it.
import { spawn } from "node:child_process";
import { camera, die, picture, record, stream } from "./camera.mjs";

/** Like many webcams, it has one rate whatever is asked. */
const RATE = 30;
const ERRORS = { missing: "No such file or directory", forbidden: "Permission denied" };

const args = process.argv.slice(2);
const option = (name) => args[args.indexOf(name) + 1];
const device = option("-i");
const error = device === camera.device ? ERRORS[camera.condition] : ERRORS.missing;
if (error)
  die(`[video4linux2,v4l2 @ 0x1] Cannot open video device ${device}: ${error}\n${device}: ${error}`, 1);

if (args.includes("-list_formats")) {
  const lines = Object.entries(camera.formats).map(([name, sizes]) => {
    const [kind, words] = name === "mjpeg" ? ["Compressed", "Motion-JPEG"] : ["Raw       ", "YUYV 4:2:2"];
    return `[video4linux2,v4l2 @ 0x1] ${kind}: ${name.padStart(11)} : ${words.padStart(20)} : ${sizes.join(" ")}`;
  });
  die([...lines, `${device}: Immediate exit requested`].join("\n"), 1);
}
if (camera.condition === "busy") die(`${device}: Device or resource busy`, 1);

const format = option("-input_format");
const sizes = camera.formats[format] ?? die("Cannot find a proper format for codec", 1);
const size = sizes.includes(option("-video_size")) ? option("-video_size") : sizes[0];
record({ format, size });

/** As a webcam sends it: no Huffman tables, and padding behind. */
function abridged(jpeg) {
  const at = jpeg.indexOf(Buffer.from([0xff, 0xc4]));
  return Buffer.concat([
    jpeg.subarray(0, at),
    jpeg.subarray(at + 2 + jpeg.readUInt16BE(at + 2)),
    Buffer.alloc(37),
  ]);
}

const frame = format === "mjpeg" ? abridged(picture(size, format)) : picture(size, format);
const input =
  format === "mjpeg" ? ["-f", "mjpeg"] : ["-f", "rawvideo", "-pixel_format", format, "-video_size", size];
const before = [...args.slice(0, args.indexOf("v4l2") - 1), "-probesize", "32", "-framerate", String(RATE)];
const real = spawn(
  camera.ffmpeg,
  [...before, ...input, "-i", "pipe:0", ...args.slice(args.indexOf("-i") + 2)],
  {
    stdio: ["pipe", "inherit", "inherit"],
  },
);
real.on("exit", (code) => process.exit(code ?? 1));
if (camera.condition !== "silent") stream(real.stdin, frame, RATE);
