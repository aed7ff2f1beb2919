import { clamp } from "../../../core/util/numbers";
import type { Change, CameraSocket } from "../shared/camera-socket";
import { attempt } from "../shared/notices";
import type { Screen } from "../shared/screen";
import { throttle } from "./pace";

/** Degrees across the picture's longer side: about that of the usual lenses, so the scene follows the finger. */
const FIELD_OF_VIEW = 60;
const STEP = 5;
const FINE_STEP = 1;
/** A pointer that moves less than this is a click or tap. */
const DRAG_THRESHOLD_PX = 4;

export const AXES = ["pan", "tilt"] as const;
export const DIRECTIONS = {
  up: { axis: "tilt", sign: 1 },
  left: { axis: "pan", sign: -1 },
  right: { axis: "pan", sign: 1 },
  down: { axis: "tilt", sign: -1 },
} as const;
export type Direction = keyof typeof DIRECTIONS;

const KEYS: Partial<Record<string, Direction>> = {
  ArrowUp: "up",
  ArrowLeft: "left",
  ArrowRight: "right",
  ArrowDown: "down",
};

export function step(link: CameraSocket, direction: Direction, degrees = STEP): void {
  const { axis, sign } = DIRECTIONS[direction];
  if (link.has(axis)) attempt(link.set({ [`${axis}_by`]: sign * degrees }));
}

/** Arrow keys steer while the picture has the focus, or nothing has. */
function steerByKeys({ element }: Screen, link: CameraSocket): void {
  const repeat = throttle((move: () => void) => move());
  document.addEventListener("keydown", (event) => {
    const direction = KEYS[event.key];
    if (!direction || event.altKey || event.ctrlKey || event.metaKey) return;
    if (![element, document.body].some((target) => target === event.target)) return;
    if (!link.has(DIRECTIONS[direction].axis)) return;
    event.preventDefault();
    const move = (): void => step(link, direction, event.shiftKey ? FINE_STEP : STEP);
    if (event.repeat) repeat(move);
    else move();
  });
}

function steerByDragging({ element, picture }: Screen, link: CameraSocket): void {
  const send = throttle((change: Change) => attempt(link.set(change)));
  element.addEventListener("pointerdown", (start) => {
    if (start.button !== 0 || !start.isPrimary || !element.classList.contains("steerable")) return;
    const from = link.state;
    const degreesPerPixel = FIELD_OF_VIEW / Math.max(picture.offsetWidth, picture.offsetHeight);
    let isDragging = false;
    element.setPointerCapture(start.pointerId);
    element.onpointermove = ({ clientX, clientY, pointerId }) => {
      const pixels = { pan: start.clientX - clientX, tilt: clientY - start.clientY };
      if (pointerId !== start.pointerId) return;
      isDragging ||= Math.hypot(pixels.pan, pixels.tilt) > DRAG_THRESHOLD_PX;
      if (!isDragging) return;
      const change: Change = {};
      for (const axis of AXES.filter((name) => link.has(name))) {
        const { min = 0, max = 180 } = link.capabilities.controls[axis] ?? {};
        change[axis] = clamp((from[axis] ?? 90) + pixels[axis] * degreesPerPixel, min, max);
      }
      send(change);
    };
  });
  element.addEventListener("lostpointercapture", () => (element.onpointermove = null));
}

export function steerOn(screen: Screen, link: CameraSocket): void {
  const { element } = screen;
  steerByKeys(screen, link);
  steerByDragging(screen, link);
  element.setAttribute("role", "group");
  link.on("capabilities", () => {
    const canSteer = AXES.some((axis) => link.has(axis));
    element.classList.toggle("steerable", canSteer);
    element.tabIndex = canSteer ? 0 : -1;
    element.setAttribute(
      "aria-label",
      canSteer ? "Live picture. Arrow keys turn the camera" : "Live picture",
    );
  });
}
