import type { Size } from "../protocol/frame-sizes";

/** The ffmpeg filters, if any, that turn a picture by `degrees` clockwise. */
export function turn(degrees = 0): string[] {
  return degrees === 0 ? [] : [degrees > 0 ? "transpose=clock" : "transpose=cclock"];
}

/** The ffmpeg filter that shrinks a picture to fit, with even sides. It keeps the shape and never enlarges. */
export function shrinkToFit({ width, height }: Size): string {
  const factor = `min(1,min(${width}/iw,${height}/ih))`;
  const side = (name: string): string => `'2*max(1,trunc(round(${name}*${factor})/2))'`;
  return `scale=${side("iw")}:${side("ih")}`;
}

/** Widens an upright picture to 4:3, and leaves others alone. */
export const PAD_TO_LANDSCAPE = "pad='if(gt(ih,iw),2*ceil(ih*2/3),iw)':ih:(ow-iw)/2:0";
