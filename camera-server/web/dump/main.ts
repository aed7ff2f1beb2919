import { isRecord } from "../../../core/util/is-record";
import { messageOf } from "../../../core/errors";
import { card, h, setText } from "../shared/dom";
import { requestJson } from "../shared/http";
import { poll } from "../shared/poll";
import { showPage } from "../shared/shell";
import { factsOf } from "./facts";

const REFRESH_MS = 5000;

showPage("Status", (link) => {
  const cards = h("div", { className: "cards" });
  const updated = h("span");
  let isWaiting = true;

  async function refresh(): Promise<void> {
    if (link.phase !== "connected") return;
    try {
      const groups = Object.entries(factsOf(await requestJson("system", isRecord), link));
      // Redrawing would clear the text that the user has selected.
      if (getSelection()?.isCollapsed === false) return;
      cards.replaceChildren(
        ...groups.map(([title, facts]) => {
          const known = Object.entries(facts).filter(([, value]) => value);
          const rows = known.map(([label, value]) => h("div", {}, h("dt", {}, label), h("dd", {}, value)));
          return card(title, h("dl", {}, ...rows));
        }),
      );
      setText(updated, `Updated at ${new Date().toLocaleTimeString()}.`);
    } catch (error) {
      setText(updated, messageOf(error));
    }
  }

  link.on("connected", () => {
    if (isWaiting) poll(REFRESH_MS, refresh);
    isWaiting = false;
  });
  return [
    cards,
    h("p", { className: "quiet" }, updated, " ", h("a", { href: "system" }, "All readings as JSON")),
  ];
});
