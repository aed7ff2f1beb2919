import { h } from "../shared/dom";
import { request } from "../shared/http";
import { button } from "../shared/icons";
import type { CameraSocket } from "../shared/camera-socket";
import { attempt, confirmThen } from "../shared/notices";
import { section } from "../shared/section";

export function serviceSection(link: CameraSocket): HTMLElement {
  const save = button("Save as startup settings", () =>
    attempt(link.command({ command: "save_prefs" }), "The picture and the lamp will start as they are now."),
  );
  const restart = button("Restart", () =>
    confirmThen("Restart the camera? Streams and a recording are interrupted.", "Restart", () =>
      attempt(request("api/camera/command", { method: "POST", body: { command: "reboot" } }), "Restarting…"),
    ),
  );
  return section(
    "Startup",
    "The picture and the lamp return to their saved settings at each start.",
    h("div", { className: "row" }, save, restart),
  );
}
