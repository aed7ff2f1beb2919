import { h } from "../shared/dom";
import type { CameraSocket } from "../shared/camera-socket";
import type { Box } from "../shared/socket-messages";
import { Screen } from "../shared/screen";
import { Stream } from "../shared/stream";

/** The box shows only where the motion began, so it is removed soon. */
const BOX_MS = 2000;

/** Places an element in the picture; `box` is in shares of it. */
export function place({ style }: HTMLElement, { x, y, width, height }: Box): void {
  const percent = (share: number): string => `${share * 100}%`;
  Object.assign(style, { left: percent(x), top: percent(y), width: percent(width), height: percent(height) });
}

/** The live picture, with what is going on written over it. */
export function createStage(link: CameraSocket): Screen {
  const screen = new Screen();
  const stream = new Stream(screen);
  const recording = h("span", { className: "recording", hidden: true }, "Recording");
  const motion = h("span", { className: "motion", hidden: true }, "Motion");
  screen.element.append(h("div", { className: "badges", role: "status" }, recording, motion));

  link.on("state", () => {
    const { state, phase } = link;
    const isConnected = phase === "connected";
    screen.setRotation(state.rotate ?? 0);
    stream.setPauseReason(isConnected ? undefined : "No connection");
    recording.hidden = !(isConnected && state.recording);
    motion.hidden = !(isConnected && state.motion);
  });
  link.on("event", (event) => {
    if (event.type !== "motion" || !event.active || !event.box) return;
    const box = screen.picture.appendChild(h("div", { className: "motion-box" }));
    place(box, event.box);
    setTimeout(() => box.remove(), BOX_MS);
  });
  return screen;
}
