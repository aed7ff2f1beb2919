import type { Clip } from "../../../core/protocol/clips";
import { h } from "../shared/dom";
import { formatBytes, formatDay, formatTime } from "../shared/format";
import { request } from "../shared/http";
import { button, icon, iconButton } from "../shared/icons";
import { attempt, confirmThen } from "../shared/notices";
import { TRIGGER_LABELS } from "./clip-filters";
import { pathOf } from "./gallery";

/** Plays a clip over the gallery. The recorder has already turned it by `rotate`. */
export function play(clip: Clip, deleted: () => void): void {
  const path = pathOf(clip);
  const title = `${formatDay(clip.start)}, ${formatTime(clip.start)}`;
  const about = h(
    "p",
    { className: "quiet", role: "status" },
    `${TRIGGER_LABELS[clip.trigger]} · ${formatBytes(clip.bytes)}`,
  );
  const video = h("video", { src: path, controls: true, autoplay: true, muted: true, playsInline: true });
  video.onerror = () => (about.textContent = "This clip cannot be played. It may have been deleted.");
  const remove = (): void =>
    confirmThen("Delete this clip for good?", "Delete", () => {
      dialog.close();
      attempt(request(path, { method: "DELETE" }).finally(deleted), "The clip is deleted.");
    });
  const download = h("a", { className: "button", href: `${path}?download=on` }, icon("download"), "Download");
  const dialog: HTMLDialogElement = h(
    "dialog",
    { className: "player", "aria-label": title },
    h(
      "div",
      { className: "edge" },
      h("h2", {}, title),
      iconButton("Close", () => dialog.close(), "close"),
    ),
    video,
    h("div", { className: "edge" }, about, download, button("Delete", remove, "bin")),
  );
  dialog.onclick = ({ target }) => {
    if (target === dialog) dialog.close();
  };
  dialog.onclose = () => {
    // Only this ends the download.
    video.removeAttribute("src");
    video.load();
    dialog.remove();
  };
  document.body.appendChild(dialog).showModal();
}
