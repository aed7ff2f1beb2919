import { CONTROLS } from "../../../core/protocol/controls";
import { fill, h } from "../shared/dom";
import { button, iconButton } from "../shared/icons";
import type { CameraSocket } from "../shared/camera-socket";
import { attempt, confirmThen } from "../shared/notices";

/** The saved positions, and a field to add the current one. */
export function presets(link: CameraSocket): HTMLElement {
  const list = h("div", { className: "row", role: "group", "aria-label": "Presets" });
  const input = h("input", {
    "aria-label": "Name of a new preset",
    placeholder: "Name this view",
    required: true,
    maxLength: CONTROLS.preset.maxLength,
  });
  const form = h("form", { className: "new-preset" }, input, h("button", {}, "Save preset"));
  form.onsubmit = (event) => {
    event.preventDefault();
    attempt(link.command({ command: "save_preset", name: input.value }).then(() => form.reset()));
  };

  let buttons = new Map<string, HTMLElement>();
  link.on("capabilities", () => {
    const names = (link.capabilities.controls.preset?.choices ?? []).map(String);
    form.hidden = !link.capabilities.commands.includes("save_preset");
    list.hidden = names.length === 0;
    buttons = new Map(names.map((preset) => [preset, button(preset, () => attempt(link.set({ preset })))]));
    const chips = [...buttons].map(([name, go]) => {
      const remove = (): void =>
        confirmThen(`Delete the preset “${name}”?`, "Delete", () =>
          attempt(link.command({ command: "delete_preset", name })),
        );
      return h("span", { className: "chip" }, go, iconButton(`Delete preset ${name}`, remove, "close"));
    });
    fill(list, ...chips);
  });
  link.on("state", () => {
    for (const [name, go] of buttons) go.setAttribute("aria-current", String(name === link.state.preset));
  });
  return h("div", { className: "stack" }, list, form);
}
