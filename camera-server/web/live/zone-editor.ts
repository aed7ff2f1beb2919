import { MAX_ZONES, formatZones, parseZones } from "../../../core/protocol/zones";
import type { Zone } from "../../../core/protocol/zones";
import { fill, h } from "../shared/dom";
import { button, iconButton } from "../shared/icons";
import type { CameraSocket } from "../shared/camera-socket";
import { attempt, toast } from "../shared/notices";
import type { Point, Screen } from "../shared/screen";
import { place } from "./stage";

/** In percent. Anything smaller was a click. */
const MIN_ZONE_PERCENT = 2;

function zoneBetween(a: Point, b: Point): Zone {
  const percent = (share: number): number => Math.round(share * 100);
  const [x, y] = [percent(Math.min(a.x, b.x)), percent(Math.min(a.y, b.y))];
  return { x, y, width: percent(Math.max(a.x, b.x)) - x, height: percent(Math.max(a.y, b.y)) - y };
}

function placeZone(element: HTMLElement, { x, y, width, height }: Zone): HTMLElement {
  place(element, { x: x / 100, y: y / 100, width: width / 100, height: height / 100 });
  return element;
}

/** Shows the masked zones on the picture, and lets the user draw and remove them. */
export function zoneEditor(link: CameraSocket, screen: Screen): { button: HTMLElement; help: HTMLElement } {
  const layer = screen.picture.appendChild(h("div", { className: "zones" }));
  const help = h(
    "p",
    { className: "quiet hint" },
    "Drag over what motion detection should ignore. Zones can also be typed, under Motion.",
  );
  const zones = (): Zone[] => parseZones(link.state.motion_zones ?? "") ?? [];
  const save = (next: Zone[]): void => attempt(link.set({ motion_zones: formatZones(next) }));
  const toggle = button("Zones", () => show(!isEditing), "zones");
  let isEditing = false;
  let drawn: string | undefined;

  function show(editing = isEditing): void {
    const { motion_zones: text, motion_detection, follow, record_on_motion } = link.state;
    const isDetecting = [motion_detection, follow, record_on_motion].includes(true);
    toggle.hidden = !link.has("motion_zones");
    isEditing = editing && !toggle.hidden;
    toggle.setAttribute("aria-pressed", String(isEditing));
    layer.classList.toggle("editing", isEditing);
    layer.hidden = !isEditing && !isDetecting;
    help.hidden = !isEditing;
    if (text === drawn) return;
    drawn = text;
    const boxes = zones().map((zone, index) => {
      const remove = (): void => {
        save(zones().filter((_zone, other) => other !== index));
        toggle.focus({ preventScroll: true });
      };
      return placeZone(h("div", {}, iconButton(`Remove zone ${index + 1}`, remove, "close")), zone);
    });
    fill(layer, ...boxes);
  }

  layer.onpointerdown = (start) => {
    // While zones are edited, a drag must not steer.
    start.stopPropagation();
    if (start.button !== 0 || !start.isPrimary || (start.target as Element).closest("button")) return;
    const corner = screen.pointAt(start);
    const zoneTo = (event: PointerEvent): Zone => zoneBetween(corner, screen.pointAt(event));
    const draft = layer.appendChild(placeZone(h("div"), zoneTo(start)));
    layer.setPointerCapture(start.pointerId);
    layer.onpointermove = (event) => placeZone(draft, zoneTo(event));
    layer.onpointerup = layer.onpointercancel = (event) => {
      layer.onpointermove = layer.onpointerup = layer.onpointercancel = null;
      draft.remove();
      const zone = zoneTo(event);
      if (event.type !== "pointerup" || Math.min(zone.width, zone.height) < MIN_ZONE_PERCENT) return;
      if (zones().length < MAX_ZONES) save([...zones(), zone]);
      else toast(`There can be ${MAX_ZONES} zones. Remove one first.`, "bad");
    };
  };
  link.on("state", () => show());
  show();
  return { button: toggle, help };
}
