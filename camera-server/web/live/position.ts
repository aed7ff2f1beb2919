import { card, h } from "../shared/dom";
import { iconButton } from "../shared/icons";
import type { Change, CameraSocket } from "../shared/camera-socket";
import { attempt } from "../shared/notices";
import { controlRows } from "./control-inputs";
import { presets } from "./preset-list";
import { AXES, DIRECTIONS, step } from "./steering";
import type { Direction } from "./steering";

function centre(link: CameraSocket): void {
  const change: Change = {};
  for (const axis of AXES.filter((name) => link.has(name))) {
    const { min = 0, max = 180 } = link.capabilities.controls[axis] ?? {};
    change[axis] = (min + max) / 2;
  }
  attempt(link.set(change));
}

export function positionCard(link: CameraSocket): HTMLElement {
  const arrow = (direction: Direction): HTMLElement => {
    const key = iconButton(`Turn ${direction}`, () => step(link, direction), direction);
    link.on("capabilities", () => (key.disabled = !link.has(DIRECTIONS[direction].axis)));
    return key;
  };
  const middle = iconButton("Centre", () => centre(link), "centre");
  const pad = h(
    "div",
    { className: "pad" },
    arrow("up"),
    arrow("left"),
    middle,
    arrow("right"),
    arrow("down"),
  );
  const element = card(
    "Position",
    h("div", { className: "aim" }, pad, controlRows(link, AXES)),
    presets(link),
  );
  element.hidden = true;
  link.on("capabilities", () => (element.hidden = !AXES.some((axis) => link.has(axis))));
  return element;
}
