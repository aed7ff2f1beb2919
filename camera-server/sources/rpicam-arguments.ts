import type { PictureControlName, PictureSettings } from "../../core/protocol/controls";
import { FRAME_SIZES } from "../../core/protocol/frame-sizes";
import { COMMON_CONTROLS, withDefaults } from "./ffmpeg-arguments";

// prettier-ignore
export const RPICAM_CONTROLS: readonly PictureControlName[] = [
  ...COMMON_CONTROLS, "awb", "wb_mode", "aec", "aec_value", "ae_level", "agc", "agc_gain",
];

const WHITE_BALANCES: Record<PictureSettings["wb_mode"], string> = {
  auto: "auto",
  sunny: "daylight",
  cloudy: "cloudy",
  office: "fluorescent",
  home: "tungsten",
};
/** Red and blue gains near daylight on the Pi's sensors. Only fixed gains switch the white balance off. */
const FIXED_GAINS = "1.8,1.6";
/** The `aec_value` that exposes for a whole frame time. */
const FULL_EXPOSURE = 1200;

function denoiseMode(level: number): string {
  if (level === 0) return "auto";
  if (level <= 2) return "cdn_off";
  return level <= 5 ? "cdn_fast" : "cdn_hq";
}

/** The settings that rpicam-vid has no option for. */
export function leftForFfmpeg(settings: PictureSettings): PictureSettings {
  const left = withDefaults(settings, ["hmirror", "vflip", "sharpness", "denoise"]);
  const greyscale = settings.special_effect === "greyscale" ? (["special_effect"] as const) : [];
  return withDefaults(left, ["brightness", "contrast", "saturation", ...greyscale]);
}

export function rpicamArguments(index: number, settings: PictureSettings): string[] {
  const exposure = Math.min(1, Math.max(1, settings.aec_value) / FULL_EXPOSURE);
  const options = {
    camera: index,
    timeout: 0,
    codec: "mjpeg",
    ...FRAME_SIZES[settings.framesize],
    framerate: settings.frame_rate,
    quality: Math.round(97 - 1.4 * settings.quality),
    brightness: (settings.brightness * 15) / 100,
    contrast: 1 + settings.contrast / 4,
    saturation: settings.special_effect === "greyscale" ? 0 : 1 + settings.saturation / 4,
    sharpness: (2 ** (settings.sharpness / 2)).toFixed(2),
    denoise: denoiseMode(settings.denoise),
    ev: settings.ae_level / 2,
    ...(settings.awb ? { awb: WHITE_BALANCES[settings.wb_mode] } : { awbgains: FIXED_GAINS }),
    ...(settings.aec ? {} : { shutter: Math.round((exposure * 1e6) / settings.frame_rate) }),
    ...(settings.agc ? {} : { gain: settings.agc_gain + 1 }),
  };
  return [
    // With "=", a negative value cannot be taken for an option.
    ...Object.entries(options).map(([name, value]) => `--${name}=${value}`),
    ...(settings.hmirror ? ["--hflip"] : []),
    ...(settings.vflip ? ["--vflip"] : []),
    ...["--nopreview", "--flush", "--output", "-"],
  ];
}
