export interface Size {
  width: number;
  height: number;
}

/** Every size that an ESP32 camera driver has had a name for. */
export const FRAME_SIZES = {
  "96X96": { width: 96, height: 96 },
  "128X128": { width: 128, height: 128 },
  QQVGA: { width: 160, height: 120 },
  QQVGA2: { width: 128, height: 160 },
  QCIF: { width: 176, height: 144 },
  HQVGA: { width: 240, height: 176 },
  "240X240": { width: 240, height: 240 },
  QVGA: { width: 320, height: 240 },
  "320X320": { width: 320, height: 320 },
  CIF: { width: 400, height: 296 },
  HVGA: { width: 480, height: 320 },
  VGA: { width: 640, height: 480 },
  SVGA: { width: 800, height: 600 },
  XGA: { width: 1024, height: 768 },
  HD: { width: 1280, height: 720 },
  SXGA: { width: 1280, height: 1024 },
  UXGA: { width: 1600, height: 1200 },
  FHD: { width: 1920, height: 1080 },
  P_HD: { width: 720, height: 1280 },
  P_3MP: { width: 864, height: 1536 },
  QXGA: { width: 2048, height: 1536 },
  QHD: { width: 2560, height: 1440 },
  WQXGA: { width: 2560, height: 1600 },
  P_FHD: { width: 1080, height: 1920 },
  QSXGA: { width: 2560, height: 1920 },
  "5MP": { width: 2592, height: 1944 },
} as const satisfies Record<string, Size>;

export type FrameSizeName = keyof typeof FRAME_SIZES;
export const FRAME_SIZE_NAMES = Object.keys(FRAME_SIZES) as readonly FrameSizeName[];

/** The driver has renumbered its sizes twice. A size's number is its place in the list of that year. */
// prettier-ignore
export const FRAME_SIZE_NUMBERINGS = {
  2019: ["QQVGA", "QQVGA2", "QCIF", "HQVGA", "QVGA", "CIF", "VGA", "SVGA", "XGA", "SXGA", "UXGA", "QXGA"],
  2020: [
    "96X96", "QQVGA", "QCIF", "HQVGA", "240X240", "QVGA", "CIF", "HVGA", "VGA", "SVGA", "XGA", "HD", "SXGA",
    "UXGA", "FHD", "P_HD", "P_3MP", "QXGA", "QHD", "WQXGA", "P_FHD", "QSXGA",
  ],
  2024: [
    "96X96", "QQVGA", "128X128", "QCIF", "HQVGA", "240X240", "QVGA", "320X320", "CIF", "HVGA", "VGA", "SVGA",
    "XGA", "HD", "SXGA", "UXGA", "FHD", "P_HD", "P_3MP", "QXGA", "QHD", "WQXGA", "P_FHD", "QSXGA", "5MP",
  ],
} as const satisfies Record<number, readonly FrameSizeName[]>;

/** The number of a size, or of the nearest one if `numbering` lacks it. */
export function frameSizeNumber(name: FrameSizeName, numbering: readonly FrameSizeName[]): number {
  const { width, height } = FRAME_SIZES[name];
  const distances = numbering.map((other) =>
    Math.hypot(FRAME_SIZES[other].width - width, FRAME_SIZES[other].height - height),
  );
  return distances.indexOf(Math.min(...distances));
}
