import { h } from "../shared/dom";
import { showPage } from "../shared/shell";
import { controlGroups } from "./groups";
import { positionCard } from "./position";
import { createStage } from "./stage";
import { steerOn } from "./steering";
import { toolbar } from "./toolbar";
import { zoneEditor } from "./zone-editor";

showPage("Live", (link) => {
  const screen = createStage(link);
  const zones = zoneEditor(link, screen);
  steerOn(screen, link);
  const columns = h(
    "fieldset",
    { className: "columns" },
    h("div", { className: "stack watch" }, screen.element, toolbar(link, screen, zones.button), zones.help),
    h("div", { className: "stack" }, positionCard(link), ...controlGroups(link)),
  );
  link.on("state", () => (columns.disabled = link.phase !== "connected"));
  return [columns];
});
