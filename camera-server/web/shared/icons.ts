import { h } from "./dom";

const ring = (x: number, y: number, r: number): string =>
  `M${x - r} ${y}a${r} ${r} 0 1 0 ${2 * r} 0a${r} ${r} 0 1 0 ${-2 * r} 0`;

const PATHS = {
  live: "M3 7h12v10H3zM15 11l6-3v8l-6-3",
  clips: "M4 5h16v14H4zM10 9l5 3-5 3z",
  status: "M3 12h4l3-7 4 14 3-7h4",
  setup: `M4 7h9M19 7h1M4 17h1M11 17h9${ring(16, 7, 2.5)}${ring(8, 17, 2.5)}`,
  api: "M8 7l-5 5 5 5M16 7l5 5-5 5",
  snapshot: `M3 8h4l2-3h6l2 3h4v11H3z${ring(12, 13, 3)}`,
  record: ring(12, 12, 8) + ring(12, 12, 2.5) + ring(12, 12, 1),
  lamp: "M9 17v-2a6 6 0 1 1 6 0v2zM10 21h4",
  swap: "M4 8h15l-4-4M20 16H5l4 4",
  zones: "M4 5h16v14H4zM4 13l8-8M7 19L20 6M15 19l5-5",
  expand: "M4 9V4h5M15 4h5v5M20 15v5h-5M9 20H4v-5",
  up: "M6 15l6-6 6 6",
  down: "M6 9l6 6 6-6",
  left: "M15 6l-6 6 6 6",
  right: "M9 6l6 6-6 6",
  centre: ring(12, 12, 6) + ring(12, 12, 0.5),
  close: "M7 7l10 10M17 7L7 17",
  download: "M12 4v11M7 11l5 5 5-5M5 20h14",
  bin: "M4 7h16M9 7V4h6v3M6 7l1 13h10l1-13",
};
export type IconName = keyof typeof PATHS;

const SVG = "http://www.w3.org/2000/svg";

export function icon(name: IconName): SVGElement {
  const svg = document.createElementNS(SVG, "svg");
  svg.setAttribute("viewBox", "0 0 24 24");
  svg.setAttribute("aria-hidden", "true");
  svg.appendChild(document.createElementNS(SVG, "path")).setAttribute("d", PATHS[name]);
  return svg;
}

export function button(label: string, onclick: () => void, name?: IconName): HTMLButtonElement {
  return h("button", { type: "button", onclick }, name && icon(name), h("span", {}, label));
}

export function iconButton(label: string, onclick: () => void, name: IconName): HTMLButtonElement {
  const properties = { className: `icon ${name}`, title: label, "aria-label": label, onclick };
  return h("button", { type: "button", ...properties }, icon(name));
}
