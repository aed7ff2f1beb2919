import { CONTROL_NAMES, controlOf } from "../../core/protocol/controls";
import type { Control, ControlName, ControlValue } from "../../core/protocol/controls";
import { describeRange, parseValue } from "../../core/protocol/values";

/** A list of controls with their values. */
export type Controls = Record<string, ControlValue>;

type Entry = [name?: string, value?: ControlValue];

const SETTINGS = CONTROL_NAMES.filter((name) => !controlOf(name).action);
const list = (): JQuery => $("#swivelcam-controls");

export function prepareForm(controls: Controls): void {
  list().editableList<{ entry?: Entry }>({
    addButton: "add a setting",
    removable: true,
    height: 280,
    addItem: (row, _index, { entry = [] }) => fillRow($(row), entry),
  });
  for (const entry of Object.entries(controls)) list().editableList("addItem", { entry });
}

export function readForm(): Controls {
  const rows = list().find(".swivelcam-control").toArray();
  return Object.fromEntries(rows.map((menu) => [String($(menu).val()), String($(menu).next().val())]));
}

export function areValid(controls: Controls | undefined): boolean {
  return Object.entries(controls ?? {}).every(([name, value]) => plain(name, value) !== undefined);
}

function plain(name: string, value: unknown): ControlValue | undefined {
  const known = CONTROL_NAMES.find((candidate) => candidate === name);
  try {
    return known && parseValue(known, controlOf(known), value);
  } catch {
    return undefined;
  }
}

function fillRow(row: JQuery, [name = firstUnused(), value]: Entry): void {
  const menu = controlMenu(name);
  menu.on("change", () => menu.next().replaceWith(valueField(String(menu.val()))));
  row.css({ display: "flex", gap: "8px" }).append(menu, valueField(name, value));
}

function firstUnused(): string {
  const used = readForm();
  return SETTINGS.find((name) => controlOf(name).group === "picture" && !(name in used)) ?? "lamp";
}

function controlMenu(selected: string): JQuery {
  const menu = $('<select class="swivelcam-control" aria-label="Setting">').css({ flex: 3, minWidth: 0 });
  for (const group of new Set(SETTINGS.map((name) => controlOf(name).group))) {
    const names = SETTINGS.filter((name) => controlOf(name).group === group);
    const options = names.map((name) => new Option(controlOf(name).label, name));
    menu.append($("<optgroup>").attr("label", group).append(options));
  }
  // Opening the dialog must not lose what a flow written by hand holds.
  if (!SETTINGS.includes(selected as ControlName)) menu.append(new Option(selected));
  return menu.val(selected);
}

function valueField(name: string, stored?: ControlValue): JQuery {
  const control = CONTROL_NAMES.includes(name as ControlName) ? controlOf(name as ControlName) : undefined;
  const value = plain(name, stored) ?? stored ?? control?.default ?? "";
  const text = typeof value === "boolean" ? (value ? "on" : "off") : String(value);
  const words = control && wordsOf(control);
  const field = words
    ? $("<select>").append([...new Set([...words, text])].map((word) => new Option(word)))
    : $('<input type="text">');
  const check = (): void => void field.toggleClass("input-error", plain(name, field.val()) === undefined);
  field.val(text).on("input", check).css({ flex: 2, minWidth: 0 });
  field.attr({ "aria-label": "Value", title: control ? describeRange(control) : "" });
  check();
  return field;
}

function wordsOf(control: Control): string[] | undefined {
  if (control.kind === "switch") return ["on", "off"];
  return control.kind === "choice" ? control.choices.map(String) : undefined;
}
