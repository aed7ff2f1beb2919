import { h } from "../shared/dom";
import { request } from "../shared/http";
import { button } from "../shared/icons";
import type { CameraSocket } from "../shared/camera-socket";
import { attempt } from "../shared/notices";
import type { Screen } from "../shared/screen";
import { saveSnapshot } from "./snapshot";

export function toolbar(link: CameraSocket, screen: Screen, zonesButton: HTMLElement): HTMLElement {
  let litLevel = 100;
  const snapshot = button("Snapshot", () => attempt(saveSnapshot(link)), "snapshot");
  const record = button("Record", () => attempt(link.set({ recording: !link.state.recording })), "record");
  const lamp = button("Light", () => attempt(link.set({ lamp: link.state.lamp ? 0 : litLevel })), "lamp");
  const next = button("Switch", () => attempt(request("api/camera/switch", { method: "POST" })), "swap");
  const enlarge = (): void => {
    // An iPhone has no full screen for anything but video.
    if (document.fullscreenEnabled) attempt(screen.element.requestFullscreen());
    else location.assign("view?mode=stream");
  };
  record.className = "record";
  next.title = "Switch to the next camera";

  const show = (): void => {
    const { lamp: level = 0, recording = false } = link.state;
    if (level > 0) litLevel = level;
    record.hidden = !link.has("recording");
    record.setAttribute("aria-pressed", String(recording));
    lamp.hidden = !link.has("lamp");
    lamp.setAttribute("aria-pressed", String(level > 0));
    next.hidden = !link.has("source");
  };
  link.on("state", show);
  show();
  const buttons = [snapshot, record, lamp, zonesButton, next, button("Enlarge", enlarge, "expand")];
  return h("div", { className: "card toolbar" }, ...buttons);
}
