// rpicam-vid with one camera. It also refuses the values that the real one would silently clamp.
import { parseArgs } from "node:util";
import { camera, die, picture, record, stream } from "./camera.mjs";

const fatal = (text) => die(`ERROR: *** ${text} ***`, 255);
const between = (min, max) => (text) => text !== "" && Number(text) >= min && Number(text) <= max;
const whole = (min, max) => (text) => /^\d+$/.test(text) && between(min, max)(text);
const oneOf = (words) => (text) => words.split(" ").includes(text);
const even = (text) => whole(2, 9999)(text) && text % 2 === 0;

const FLAGS = ["list-cameras", "nopreview", "flush", "hflip", "vflip"];
const VALUES = {
  camera: whole(0, 99),
  timeout: whole(0, Infinity),
  output: oneOf("-"),
  codec: oneOf("mjpeg"),
  width: even,
  height: even,
  framerate: between(0.1, 120),
  quality: whole(1, 100),
  brightness: between(-1, 1),
  contrast: between(0, 15.99),
  saturation: between(0, 15.99),
  sharpness: between(0, 15.99),
  denoise: oneOf("auto off cdn_off cdn_fast cdn_hq"),
  awb: oneOf("auto incandescent tungsten fluorescent indoor daylight cloudy custom"),
  awbgains: (text) => text.split(",").filter(between(0, 32)).length === 2,
  ev: between(-8, 8),
  shutter: whole(1, Infinity),
  gain: between(1, Infinity),
};

function parse() {
  const options = Object.fromEntries([
    ...FLAGS.map((name) => [name, { type: "boolean" }]),
    ...Object.keys(VALUES).map((name) => [name, { type: "string" }]),
  ]);
  try {
    return parseArgs({ options }).values;
  } catch (error) {
    return fatal(`unrecognised option ${error.message}`);
  }
}

const options = parse();
for (const [name, value] of Object.entries(options)) {
  if (VALUES[name]?.(value) === false) fatal(`the argument ('${value}') for option '--${name}' is invalid`);
}

if (camera.condition === "forbidden")
  console.error("Failed to open media device at /dev/media0: Permission denied");

if (camera.condition === "hung") {
  record({ hung: process.pid });
  setTimeout(() => undefined, 60_000);
} else if (options["list-cameras"]) {
  const found =
    "Available cameras\n-----------------\n0 : imx219 [3280x2464 10-bit RGGB] (/base/soc/i2c@1/imx219@10)";
  const modes = "    Modes: 'SRGGB10_CSI2P' : 640x480 [103.33 fps - (1000, 752)/1280x960 crop]\n";
  console.log(
    ["missing", "forbidden"].includes(camera.condition) ? "No cameras available!" : `${found}\n${modes}`,
  );
} else {
  console.error("[0:00:01.000000000] [100]  INFO Camera camera_manager.cpp:326 libcamera v0.5.0");
  if (["missing", "forbidden"].includes(camera.condition)) fatal("no cameras available");
  if (Number(options.camera ?? 0) > 0) fatal("selected camera is not available");
  if (camera.condition === "busy") fatal("failed to acquire camera /base/soc/i2c@1/imx219@10");
  if (options.timeout !== "0" || !options.output || !options.codec || !options.flush) {
    fatal("these options give no endless stream of whole JPEGs");
  }
  record(options);
  if (camera.condition === "silent") {
    setInterval(() => console.error("ERROR: Device timeout detected, attempting a restart!!!"), 1000);
  } else {
    const flips = ["hflip", "vflip"].filter((name) => options[name]);
    const frame = picture(`${options.width ?? 640}x${options.height ?? 480}`, "mjpeg", flips);
    stream(process.stdout, frame, options.framerate ?? 30);
  }
}
