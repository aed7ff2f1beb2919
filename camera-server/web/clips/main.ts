import { messageOf } from "../../../core/errors";
import { isNumber, listOf, shape } from "../shared/check";
import { fill, h, setText } from "../shared/dom";
import { formatBytes } from "../shared/format";
import { requestJson } from "../shared/http";
import { button } from "../shared/icons";
import { isClip } from "../shared/socket-messages";
import { showPage } from "../shared/shell";
import { filters } from "./clip-filters";
import { days } from "./gallery";
import { limitsCard } from "./limits-card";
import { play } from "./player";

const PAGE_SIZE = 24;
const isPage = shape({ recordings: listOf(isClip), total: isNumber });

showPage("Clips", (link) => {
  const filter = filters(() => goToOffset(0));
  const count = h("span", { role: "status" });
  const space = h("span");
  const gallery = h("div", { className: "stack", tabIndex: -1 });
  const newer = button("Newer", () => goToOffset(offset - PAGE_SIZE), "left");
  const older = button("Older", () => goToOffset(offset + PAGE_SIZE), "right");
  const pager = h("div", { className: "row pager", hidden: true }, newer, older);
  let offset = 0;
  let latestRequestId = 0;

  const showMessage = (text: string): void => fill(gallery, h("p", { className: "card empty" }, text));

  async function load(): Promise<void> {
    const requestId = ++latestRequestId;
    const query = { ...filter.query(), limit: PAGE_SIZE, offset };
    const page = await requestJson("api/recordings", isPage, { query }).catch(messageOf);
    if (requestId !== latestRequestId) return;
    if (typeof page === "string") {
      showMessage(page);
      return;
    }
    const { recordings, total } = page;
    // The last clip of the last page has gone.
    if (recordings.length === 0 && offset > 0) {
      goToOffset(offset - PAGE_SIZE);
      return;
    }

    const hadFocus = gallery.contains(document.activeElement);
    if (total > 0) fill(gallery, ...days(recordings, (clip) => play(clip, () => void load())));
    else if (filter.isSet()) showMessage("No clip matches.");
    else showMessage("No clips yet. Press Record on the live page, or switch on “Record on motion” there.");
    if (hadFocus) gallery.focus({ preventScroll: true });

    pager.hidden = total <= PAGE_SIZE;
    newer.disabled = offset === 0;
    older.disabled = offset + PAGE_SIZE >= total;
    const range = pager.hidden ? "" : `${offset + 1} to ${offset + recordings.length} of `;
    setText(count, `${range}${total} ${total === 1 ? "clip" : "clips"}`);
  }

  function goToOffset(next: number): void {
    offset = Math.max(0, next);
    scrollTo(0, 0);
    void load();
  }

  link.on("connected", () => void load());
  link.on("event", (event) => {
    if (event.type === "recording" && event.phase !== "started") void load();
  });
  link.on("state", () => {
    const free = link.state.storage_free;
    setText(space, free === undefined ? "" : ` · ${formatBytes(free)} free`);
  });
  return [
    limitsCard(link),
    h("div", { className: "card bar" }, filter.element, h("p", { className: "quiet" }, count, space)),
    gallery,
    pager,
  ];
});
