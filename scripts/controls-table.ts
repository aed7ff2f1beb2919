import { readFileSync, writeFileSync } from "node:fs";
import path from "node:path";
import { CONTROL_NAMES, controlOf, isFirmwareControl } from "../core/protocol/controls";
import type { ControlName } from "../core/protocol/controls";
import { describeRange } from "../core/protocol/values";

export const PROTOCOL_PAGE = path.resolve(__dirname, "../docs/protocol.md");
const GENERATED = /(?<=<!-- prettier-ignore-start -->\n)[^]*(?=<!-- prettier-ignore-end -->)/;

function wireForm(name: ControlName): string {
  const control = controlOf(name);
  if (!isFirmwareControl(name)) return "no";
  if (control.kind === "switch") return "0 or 1";
  if (control.kind !== "choice" || !control.numbering) return "yes";
  return control.numbering.map((choice, number) => `${number} ${choice}`).join(", ");
}

function rowOf(name: ControlName): string[] {
  const control = controlOf(name);
  const meaning = control.description ? `${control.label}. ${control.description}` : control.label;
  const initial = control.action ? "change only" : String(control.default ?? "");
  return [`\`${name}\``, meaning, describeRange(control), initial, wireForm(name)];
}

/** The protocol page with its table made anew from the controls. */
export function withCurrentTable(page: string): string {
  const head = ["Key", "Meaning", "Accepts", "Default", "In `/control`"];
  const rows = [head, head.map(() => "---"), ...CONTROL_NAMES.map(rowOf)];
  return page.replace(GENERATED, () => rows.map((cells) => `| ${cells.join(" | ")} |\n`).join(""));
}

if (require.main === module)
  writeFileSync(PROTOCOL_PAGE, withCurrentTable(readFileSync(PROTOCOL_PAGE, "utf8")));
