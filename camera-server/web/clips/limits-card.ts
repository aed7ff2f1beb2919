import { CONTROLS, STORAGE_LIMITS } from "../../../core/protocol/controls";
import { field, h, setText } from "../shared/dom";
import type { CameraSocket } from "../shared/camera-socket";
import { toast } from "../shared/notices";
import { form, pair, section } from "../shared/section";

/** Asks for the storage limits while the server does not know them. */
export function limitsCard(link: CameraSocket): HTMLElement {
  const inputs = STORAGE_LIMITS.map((name) => {
    const { min, max } = CONTROLS[name];
    return { name, input: h("input", { type: "number", required: true, min: `${min}`, max: `${max}` }) };
  });
  const save = async (): Promise<string> => {
    await link.set(Object.fromEntries(inputs.map(({ name, input }) => [name, input.valueAsNumber])));
    toast("The limits are set.");
    return "";
  };
  const fields = inputs.map(({ name, input }) =>
    field(`${CONTROLS[name].label} (${CONTROLS[name].unit})`, input, "0 sets no limit"),
  );
  const warning = h("p", { role: "alert" });
  const card = section(
    "Set the limits again",
    "Once you do, clips beyond them are removed for good, oldest first.",
    warning,
    form("Set limits", save, pair(...fields)),
  );
  card.hidden = true;
  link.on("state", () => {
    card.hidden = !link.state.storage_warning;
    setText(warning, link.state.storage_warning ?? "");
    // An input follows its default value until someone types in it.
    for (const { name, input } of inputs) input.defaultValue = String(link.state[name] ?? "");
  });
  return card;
}
