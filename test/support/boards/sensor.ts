import { makeJpeg } from "../jpegs";

// Kept apart from the product's own tables, so that a mistake there shows.
const NUMBERINGS = {
  2019: "160x120 128x160 176x144 240x176 320x240 400x296 640x480 800x600 1024x768 1280x1024 1600x1200 2048x1536",
  2020: `96x96 160x120 176x144 240x176 240x240 320x240 400x296 480x320 640x480 800x600 1024x768 1280x720
    1280x1024 1600x1200 1920x1080 720x1280 864x1536 2048x1536 2560x1440 2560x1600 1088x1920 2560x1920`,
  2024: `96x96 160x120 128x128 176x144 240x176 240x240 320x240 320x320 400x296 480x320 640x480 800x600 1024x768
    1280x720 1280x1024 1600x1200 1920x1080 720x1280 864x1536 2048x1536 2560x1440 2560x1600 1088x1920 2560x1920`,
};
const SHARED = { special_effect: [0, 6], wb_mode: [0, 4] };
const SMALL = { ...SHARED, brightness: [-2, 2], contrast: [-2, 2], saturation: [-2, 2], ae_level: [-2, 2] };
const LARGE = { ...SHARED, contrast: [-3, 3], saturation: [-4, 4], ae_level: [-5, 5] };
const NEVER = [1, 0];
const MODELS = {
  OV2640: { pid: 0x26, largest: "1600x1200", accepts: { ...SMALL, sharpness: NEVER, denoise: NEVER } },
  OV3660: { pid: 0x3660, largest: "2048x1536", accepts: { ...LARGE, sharpness: [-3, 3], denoise: [0, 8] } },
  OV5640: { pid: 0x5640, largest: "2560x1920", accepts: { ...LARGE, sharpness: [-3, 3], denoise: [0, 8] } },
};
const all = (names, value) => Object.fromEntries(names.split(" ").map((name) => [name, value]));
export const SENSOR_DEFAULTS = {
  framesize: 8,
  quality: 12,
  aec_value: 204,
  ...all("brightness contrast saturation sharpness denoise ae_level agc_gain gainceiling special_effect", 0),
  ...all("wb_mode aec2 bpc hmirror vflip colorbar", 0),
  ...all("awb awb_gain aec agc wpc raw_gma lenc dcw", 1),
};

export const clamp = (value, min, max) => Math.min(max, Math.max(min, value));
/** As C's `atoi`: text that is no number is 0. */
export const leadingInteger = (text) => parseInt(text ?? "", 10) || 0;

const pictures = new Map();

/** A grey picture: 32 in the dark, 224 in full light, in five steps. */
function picture(size, light) {
  const grey = (32 + 48 * Math.ceil(4 * clamp(light, 0, 1))).toString(16);
  const source = `color=0x${grey.repeat(3)}:${size}`;
  if (!pictures.has(source)) pictures.set(source, makeJpeg(source));
  return pictures.get(source);
}

/** Which exposure of its board a JPEG is. Compare it with `board.exposures`. */
export const exposureOf = (jpeg) => jpeg.readUInt32BE(6);

/** The camera driver. It keeps two frames in hand, so each one was exposed two requests ago. */
export function startSensor(board, light) {
  const { sensor = "OV2640", numbering = 2020 } = board.options;
  const { pid, largest, accepts } = MODELS[sensor];
  const sizes = NUMBERINGS[numbering].split(/\s+/);
  const expose = () => ({ size: sizes[board.settings.framesize], light: light(), number: ++board.exposures });
  const held = [expose(), expose()];
  return {
    pid,
    /** Says whether the driver took the value. */
    set(name, value) {
      const [min, max] = accepts[name] ?? [-Infinity, Infinity];
      if (!(name in SENSOR_DEFAULTS) || value < min || value > max) return false;
      const top = sizes.includes(largest) ? sizes.indexOf(largest) : sizes.length - 1;
      const limit = { framesize: top, quality: 63 }[name];
      board.settings[name] = limit ? clamp(value, 0, limit) : value;
      return true;
    },
    grab() {
      held.push(expose());
      const frame = held.shift();
      const jpeg = picture(frame.size, frame.light);
      const comment = Buffer.from([0xff, 0xfe, 0, 6, 0, 0, 0, 0]);
      comment.writeUInt32BE(frame.number, 4);
      return Buffer.concat([jpeg.subarray(0, 2), comment, jpeg.subarray(2)]);
    },
  };
}
