import { DEFAULT_PICTURE_SETTINGS } from "../../core/protocol/controls";
import type { PictureControlName, PictureSettings } from "../../core/protocol/controls";
import type { Size } from "../../core/protocol/frame-sizes";

/** The controls that every source supports, by itself or through ffmpeg. Viewers apply `rotate`. */
// prettier-ignore
export const COMMON_CONTROLS: readonly PictureControlName[] = [
  "framesize", "frame_rate", "quality", "rotate", "hmirror", "vflip", "sharpness", "denoise",
  "brightness", "contrast", "saturation", "special_effect", "colorbar",
];

export const QUIET_ARGS = ["-hide_banner", "-nostdin", "-v", "error"];

/** The U and V that each effect gives to every pixel. */
const TINTS: Partial<Record<PictureSettings["special_effect"], [u: number, v: number]>> = {
  greyscale: [128, 128],
  red: [96, 192],
  green: [96, 96],
  blue: [192, 112],
  sepia: [108, 148],
};
const BARS = ["white", "yellow", "cyan", "lime", "magenta", "red", "blue", "black"];

/** A `Source.fingerprint` for a source that supports `names`. */
export function fingerprintOf(names: readonly PictureControlName[]): (settings: PictureSettings) => string {
  return (settings) => names.map((name) => (name === "rotate" ? "" : settings[name])).join();
}

/** The settings that are left for ffmpeg once the camera has applied `names` itself. */
export function withDefaults(
  settings: PictureSettings,
  names: readonly PictureControlName[],
): PictureSettings {
  return { ...settings, ...Object.fromEntries(names.map((name) => [name, DEFAULT_PICTURE_SETTINGS[name]])) };
}

function colourFilters({ brightness, contrast, saturation, special_effect }: PictureSettings): string[] {
  if (brightness === 0 && contrast === 0 && saturation === 0 && special_effect === "none") return [];
  const sign = special_effect === "negative" ? -1 : 1;
  const line = (gain: number, offset: number): string =>
    `'clip((val-128)*${sign * gain}+${128 + sign * offset},0,255)'`;
  const chroma = line(1 + saturation / 4, 0);
  const [u, v] = TINTS[special_effect] ?? [chroma, chroma];
  // Only the full-range format makes 0 to 255 mean black to white.
  return ["format=yuvj420p", `lutyuv=y=${line(1 + contrast / 5, brightness * 20)}:u=${u}:v=${v}`];
}

/** The ffmpeg filters for everything but size and rate. There are none at the default settings. */
export function imageFilters(settings: PictureSettings): string[] {
  const { colorbar, denoise, sharpness, hmirror, vflip } = settings;
  const bars = BARS.map((colour, index) => `drawbox=x=iw*${index}/8:y=0:w=iw/8+1:h=ih:c=${colour}:t=fill`);
  return [
    // Next to no smoothing over time (0 would mean the default): it would blend earlier frames into a snapshot.
    ...(denoise > 0 ? [`hqdn3d=${denoise * 2}:${denoise * 2}:0.01:0.01`] : []),
    ...(sharpness === 0 ? [] : [`unsharp=5:5:${(sharpness / (sharpness > 0 ? 2 : 3)).toFixed(2)}`]),
    ...(colorbar ? bars : []),
    ...colourFilters(settings),
    ...(hmirror ? ["hflip"] : []),
    ...(vflip ? ["vflip"] : []),
  ];
}

/** Scales to the largest picture of the same shape that fits, also where the pixels are not square. */
export function fitInside({ width, height }: Size): string {
  const even = (side: string): string => `'2*max(1,round(${side}/2))'`;
  return `scale=${even(`min(${width},${height}*dar)`)}:${even(`min(${height},${width}/dar)`)}`;
}

/** Scales to exactly this size and crops what is over, as a sensor does. */
export function fill({ width, height }: Size): string {
  return `scale=${width}:${height}:force_original_aspect_ratio=increase,crop=${width}:${height}`;
}

/** ffmpeg's output arguments for filtered JPEGs on stdout. */
export function jpegOutput(filters: readonly string[], quality: number): string[] {
  const scale = Math.round(2 + 29 * (quality / 63) ** 1.5);
  return [
    ...["-an", "-sn", "-vf", [...filters, "setsar=1"].join(","), "-pix_fmt", "yuvj420p"],
    // Each further thread would hold back a frame.
    ...["-c:v", "mjpeg", "-threads", "1", "-huffman", "default", "-q:v", String(scale)],
    ...["-flush_packets", "1", "-f", "mjpeg", "pipe:1"],
  ];
}
