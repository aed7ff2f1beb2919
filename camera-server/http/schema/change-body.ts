import { z } from "zod";
import type { Change } from "../../../core/protocol/change";
import { CONTROL_NAMES, controlOf, isControlName } from "../../../core/protocol/controls";
import type { Control, ControlName } from "../../../core/protocol/controls";
import { describeRange } from "../../../core/protocol/values";
import { unknownField } from "./validation";

function valueSchema(control: Control): z.ZodType {
  switch (control.kind) {
    case "number":
      return (control.step ? z.number() : z.int()).min(control.min).max(control.max);
    case "switch":
      return z.boolean();
    case "choice":
      return z.literal(control.choices);
    case "text":
      return z.string().max(control.maxLength);
  }
}

function fieldOf(name: ControlName): [string, z.ZodType] {
  const control = controlOf(name);
  const meaning = [`${control.label}: ${describeRange(control)}`, control.description].filter(Boolean);
  return [name, valueSchema(control).optional().describe(meaning.join(". "))];
}

/** Describes a change for the document. The camera checks it, as only the camera knows the ranges that apply. */
export function changeSchema(example: Change, names: readonly ControlName[] = CONTROL_NAMES): z.ZodType {
  return z.strictObject(Object.fromEntries(names.map(fieldOf))).meta({
    description: 'Values may also be text as people type it: "50%", "ON", "640x480"',
    examples: [example],
  });
}

/** For a route that takes only some controls. It looks at no value. */
export function refuseOtherControls(change: object, names: readonly ControlName[]): void {
  const other = Object.keys(change).find((key) => isControlName(key) && !names.includes(key));
  if (other) throw unknownField(other, names);
}
