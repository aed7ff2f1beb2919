/** A rectangle in percent of the JPEG, from its top left corner. */
export interface Zone {
  x: number;
  y: number;
  width: number;
  height: number;
}

export const MAX_ZONES = 16;
const PERCENT = /^\d{1,3}(\.\d+)?%?$/;

function readZone(text: string): Zone | undefined {
  const words = text.split(",").map((word) => word.trim());
  if (words.length !== 4 || !words.every((word) => PERCENT.test(word))) return undefined;
  const [x = 0, y = 0, width = 0, height = 0] = words.map((word) => Math.round(parseFloat(word)));
  // Rounding may push an edge over by one.
  if (x + width > 101 || y + height > 101) return undefined;
  const zone = { x, y, width: Math.min(width, 100 - x), height: Math.min(height, 100 - y) };
  return zone.width > 0 && zone.height > 0 ? zone : undefined;
}

/** Reads `0,0,50,20; 80,60,20,40` or `none`. Gives `undefined` for anything else. */
export function parseZones(text: string): Zone[] | undefined {
  if (/^(none|off)?$/i.test(text.trim())) return [];
  const zones = text.replace(/;\s*$/, "").split(";").map(readZone);
  return zones.length <= MAX_ZONES && zones.every((zone) => zone !== undefined) ? zones : undefined;
}

export function formatZones(zones: readonly Zone[]): string {
  return (
    zones.map(({ x, y, width, height }) => [x, y, width, height].map(Math.round).join()).join("; ") || "none"
  );
}

export const ZONES_FORMAT = {
  accepts: `none, or up to ${MAX_ZONES} rectangles as left,top,width,height in percent, such as 0,0,50,20; 80,60,20,40`,
  read(text: string): string | undefined {
    const zones = parseZones(text);
    return zones && formatZones(zones);
  },
};
