import { CONTROL_NAMES, controlOf } from "../../../core/protocol/controls";
import type { ControlGroup, ControlName, StateControlName } from "../../../core/protocol/controls";
import { h } from "../shared/dom";
import { button } from "../shared/icons";
import type { CameraSocket } from "../shared/camera-socket";
import { attempt } from "../shared/notices";
import { controlRows } from "./control-inputs";

const TITLES: Record<Exclude<ControlGroup, "position">, string> = {
  lamp: "Lamp",
  motion: "Motion",
  recording: "Recording",
  picture: "Picture",
  colour: "Colour",
  exposure: "Exposure",
  sensor: "Sensor",
  device: "Source",
};
/** The name is on the setup page, and recording has its button. */
const SHOWN_ELSEWHERE: readonly ControlName[] = ["name", "recording"];

const hasRow = (name: ControlName): name is StateControlName =>
  !controlOf(name).action && !SHOWN_ELSEWHERE.includes(name);

/** A folding card for each group of the table in which the camera has a control. */
export function controlGroups(link: CameraSocket): HTMLElement[] {
  const groups = Object.entries(TITLES).map(([group, title]) => {
    const names = CONTROL_NAMES.filter(hasRow).filter((name) => controlOf(name).group === group);
    const details = h(
      "details",
      { hidden: true },
      h("summary", {}, h("h2", {}, title)),
      controlRows(link, names),
    );
    link.on("capabilities", () => (details.hidden = !names.some((name) => link.has(name))));
    return details;
  });
  const card = h("div", { className: "card groups", hidden: true }, ...groups);
  const save = button("Save as startup settings", () =>
    attempt(link.command({ command: "save_prefs" }), "The picture and the lamp will start like this."),
  );
  save.hidden = true;
  link.on("capabilities", () => {
    card.hidden = groups.every(({ hidden }) => hidden);
    save.hidden = !link.capabilities.commands.includes("save_prefs");
  });
  return [card, save];
}
