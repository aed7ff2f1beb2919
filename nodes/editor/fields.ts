import type { EditorNodeDef, EditorNodeProperties, EditorWidgetTypedInputOptions } from "node-red";
import { storedInput } from "../shared/typed-inputs";
import type { TypedInput } from "../shared/typed-inputs";

type InputTypes = EditorWidgetTypedInputOptions["types"];

export interface CameraNodeProperties extends EditorNodeProperties {
  camera: string;
}

type PaletteKey = "category" | "color" | "icon" | "paletteLabel" | "inputs" | "outputs" | "labelStyle";

/** The part of an editor definition that all camera nodes share. */
export function paletteEntry(label: string): Pick<EditorNodeDef, PaletteKey> {
  return {
    category: "Swivelcam",
    color: "#7fc8c0",
    icon: `swivelcam-${label}.svg`,
    paletteLabel: label,
    inputs: 1,
    outputs: 1,
    labelStyle() {
      return this.name ? "node_label_italic" : "";
    },
  };
}

/** The fixed words that an input offers. Flows store one with the type `choice`. */
export function choices(label: string, words: string[]): InputTypes[number] {
  return { value: "choice", label, options: words };
}

/** Turns an input's two fields into a typed input that offers `literals` beside the usual sources. */
export function prepareTypedInput(node: object, input: TypedInput, literals: InputTypes): void {
  const { value, type } = storedInput(input, node);
  const types: InputTypes = ["msg", ...literals, "flow", "global", "env", "jsonata"];
  // A flow written by hand may use a type that the menu lacks, and opening the dialog must not lose it.
  const isOffered = types.some((entry) => (typeof entry === "string" ? entry : entry.value) === type);
  if (!isOffered) types.push(type as InputTypes[number]);
  const typeField = $(`#node-input-${input.name}Type`).val(type);
  $(`#node-input-${input.name}`).val(String(value)).typedInput({ types, typeField });
}

/** Accepts an input that the flow leaves out, or an optional one left blank, as the runtime does. */
export function typedValidator({
  name,
  value: fallback,
}: TypedInput): (value: string | undefined) => boolean {
  const validate = RED.validators.typedInput(`${name}Type`);
  return function (this: unknown, value) {
    return value === undefined || (value === "" && fallback === "") || validate.call(this, value);
  };
}

/** The value of an input that is the same for every message, to show in the node's label. */
export function fixedValue(node: object, input: TypedInput): string | undefined {
  const { value, type } = storedInput(input, node);
  return ["num", "str", "choice"].includes(type) ? String(value) : undefined;
}

/** Sets a menu, and from then on shows each element with a `data-for` only for the choices that it lists. */
export function prepareModeMenu(property: string, value: string): void {
  const menu = $<HTMLSelectElement>(`#node-input-${property}`);
  const show = (): void => {
    for (const element of $("#dialog-form [data-for]")) {
      $(element).toggle(element.dataset.for?.split(" ").includes(String(menu.val())) === true);
    }
  };
  menu.val(value).on("change", show);
  show();
}
