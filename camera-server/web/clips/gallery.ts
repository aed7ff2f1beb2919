import type { Clip } from "../../../core/protocol/clips";
import { h } from "../shared/dom";
import { formatDay, formatDuration, formatTime } from "../shared/format";
import { icon } from "../shared/icons";
import { TRIGGER_LABELS } from "./clip-filters";

export function pathOf({ id }: Clip): string {
  return `api/recordings/${encodeURIComponent(id)}`;
}

function tile(clip: Clip, open: (clip: Clip) => void): HTMLElement {
  const image = h("img", {
    alt: "",
    loading: "lazy",
    src: `${pathOf(clip)}/thumbnail`,
    onerror: () => image.remove(),
  });
  return h(
    "button",
    { className: "clip", onclick: () => open(clip) },
    h("span", { className: "thumbnail" }, icon("clips"), image, h("span", {}, formatDuration(clip.duration))),
    h("span", { className: "caption" }, formatTime(clip.start), h("small", {}, TRIGGER_LABELS[clip.trigger])),
  );
}

/** A heading and a grid of tiles for each day. */
export function days(clips: readonly Clip[], open: (clip: Clip) => void): HTMLElement[] {
  return [...new Set(clips.map(({ start }) => formatDay(start)))].flatMap((day) => {
    const tiles = clips.filter(({ start }) => formatDay(start) === day).map((clip) => tile(clip, open));
    return [h("h2", {}, day), h("div", { className: "tiles" }, ...tiles)];
  });
}
