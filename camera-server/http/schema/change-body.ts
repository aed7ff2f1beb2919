import { z } from "zod";
import { parseChange } from "../../../core/protocol/change";
import type { Change } from "../../../core/protocol/change";
import type { ControlRanges } from "../../../core/protocol/capabilities";
import { CONTROL_NAMES, controlOf } from "../../../core/protocol/controls";
import type { Control, ControlName } from "../../../core/protocol/controls";
import { describeRange, quote } from "../../../core/protocol/values";
import { RefusedError } from "../../../core/errors";
import type { Body } from "./body";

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

/** A change, to any controls or to `only` some, checked against the camera's ranges as they are then. */
export function changeBody(
  ranges: () => ControlRanges,
  example: Change,
  only?: readonly ControlName[],
): Body<Change> {
  return {
    schema: () =>
      z
        .strictObject(Object.fromEntries((only ?? CONTROL_NAMES).map(fieldOf)))
        .describe('Values may also be text as people type it: "50%", "ON", "640x480"'),
    example,
    ...(only && { optional: true }),
    read(input) {
      const change = parseChange(only ? (input ?? {}) : input, ranges());
      const stranger = only && Object.keys(change).find((key) => !only.some((name) => name === key));
      if (!stranger) return change;
      const accepts = only.join(", ");
      throw new RefusedError(`${quote(stranger)} is not a field here. These are: ${accepts}.`, {
        parameter: stranger,
        accepts,
      });
    },
  };
}
