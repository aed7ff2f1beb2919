import type { ControlRange } from "../../../core/protocol/capabilities";
import { controlOf, isControlName } from "../../../core/protocol/controls";
import type { ControlValue, NumberControl, StateControlName } from "../../../core/protocol/controls";
import { FRAME_SIZES } from "../../../core/protocol/frame-sizes";
import type { Size } from "../../../core/protocol/frame-sizes";
import { field, h, setText, toggle } from "../shared/dom";
import { capitalise } from "../shared/format";
import type { CameraSocket } from "../shared/camera-socket";
import { attempt } from "../shared/notices";
import { throttle } from "./pace";

/** These follow the slider as it moves. Others wait for its release: they restart the capture or write a file. */
const CONTINUOUS: readonly StateControlName[] = ["lamp", "pan", "tilt"];
/** A wider range gets a number field instead. */
const MAX_SLIDER_RANGE = 1600;

interface Row {
  element: HTMLElement;
  /** Shows the camera's value, unless the user is busy with this row. */
  refresh(): void;
}

function choiceLabel(name: StateControlName, choice: string | number): string {
  const sizes: Partial<Record<string, Size>> = FRAME_SIZES;
  const size = name === "framesize" && sizes[choice];
  if (size) return `${size.width} × ${size.height} (${choice})`;
  if (name === "rotate") return `${choice}°`;
  return name === "source" ? String(choice) : capitalise(String(choice));
}

function withUnit(value: string, { unit = "" }: NumberControl): string {
  return /^\w/.test(unit) ? `${value} ${unit}` : value + unit;
}

/** The table's descriptions name other controls by their keys, which a page does not show. */
function helpOf(name: StateControlName): string | undefined {
  if (controlOf(name).group === "position") return undefined;
  return controlOf(name).description?.replace(/\b(\w+_\w+|aec|agc)\b/g, (key) =>
    isControlName(key) ? controlOf(key).label.toLowerCase() : key,
  );
}

function inputFor(name: StateControlName, range: ControlRange): HTMLInputElement | HTMLSelectElement {
  const control = controlOf(name);
  const choices = range.choices ?? (control.kind === "choice" ? control.choices : undefined);
  if (choices)
    return h(
      "select",
      {},
      ...choices.map((one) => h("option", { value: String(one) }, choiceLabel(name, one))),
    );
  if (control.kind === "switch") return toggle();
  if (control.kind !== "number") return h("input", { type: "text", spellcheck: false });
  const { min = control.min, max = control.max } = range;
  const isTyped = max - min > MAX_SLIDER_RANGE || control.unit === "s";
  return h("input", { type: isTyped ? "number" : "range", min: String(min), max: String(max) });
}

/** The labelled input for one entry of the table of controls. */
function controlRow(link: CameraSocket, name: StateControlName): Row {
  const control = controlOf(name);
  const input = inputFor(name, link.capabilities.controls[name] ?? {});
  const box = input instanceof HTMLInputElement && input.type === "checkbox" ? input : undefined;
  const isSlider = input.type === "range";
  const unit = control.kind === "number" && !isSlider && control.unit;
  const reading = h("span", { className: "reading", "aria-hidden": "true" });
  let isEditing = false;
  let isQueued = false;
  let pendingWrites = 0;

  const showReading = (): void => {
    if (control.kind !== "number") return;
    setText(reading, withUnit(input.value, control));
    input.setAttribute("aria-valuetext", withUnit(input.value, control));
  };
  const refresh = (): void => {
    if (isEditing || isQueued || pendingWrites > 0) return;
    const value = link.state[name];
    if (box) box.checked = value === true;
    else input.value = String(value ?? "");
    showReading();
  };
  // The server reads values as people type them, and explains what is wrong with a bad one.
  const send = (value: ControlValue): void => {
    isQueued = false;
    pendingWrites++;
    attempt(
      link.set({ [name]: value }).finally(() => {
        pendingWrites--;
        refresh();
      }),
    );
  };
  const sendThrottled = throttle(send);

  input.oninput = () => {
    isEditing = true;
    showReading();
    isQueued = CONTINUOUS.includes(name);
    if (isQueued) sendThrottled(input.value);
  };
  input.onchange = () => {
    isEditing = false;
    if (CONTINUOUS.includes(name)) refresh();
    else send(box ? box.checked : input.value || (name === "motion_zones" ? "none" : ""));
  };
  // No change follows when a slider or text ends where it began.
  input.onblur = input.onpointerup = ({ type }: Event) => {
    if (type !== "blur" && !isSlider) return;
    setTimeout(() => {
      isEditing = false;
      refresh();
    });
  };
  return {
    element: field(
      unit ? `${control.label} (${unit})` : control.label,
      input,
      helpOf(name),
      isSlider && reading,
    ),
    refresh,
  };
}

/** Rows for those of `names` that the camera has. They are made anew only when a range changes, to keep the focus. */
export function controlRows(link: CameraSocket, names: readonly StateControlName[]): HTMLElement {
  const element = h("div", { className: "stack" });
  let rows: Row[] = [];
  let built: string | undefined;
  link.on("capabilities", () => {
    const ranges = JSON.stringify(names.map((name) => link.capabilities.controls[name]));
    if (ranges === built) return;
    built = ranges;
    rows = names.filter((name) => link.has(name)).map((name) => controlRow(link, name));
    element.replaceChildren(...rows.map((row) => row.element));
  });
  link.on("state", () => {
    for (const row of rows) row.refresh();
  });
  return element;
}
