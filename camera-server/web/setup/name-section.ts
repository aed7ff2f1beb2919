import { CONTROLS } from "../../../core/protocol/controls";
import { field, h } from "../shared/dom";
import { request } from "../shared/http";
import type { CameraSocket } from "../shared/camera-socket";
import { form, section } from "../shared/section";

export function nameSection(link: CameraSocket): HTMLElement {
  const name = h("input", { required: true, maxLength: CONTROLS.name.maxLength });
  // An input follows its default value until someone types in it.
  link.on("state", () => (name.defaultValue = link.state.name ?? ""));
  const save = async (): Promise<string> => {
    await request("api/camera", { method: "PATCH", body: { name: name.value } });
    name.form?.reset();
    return "Saved.";
  };
  return section(
    "Name",
    "Shown on these pages, and to whatever looks for cameras.",
    form("Save name", save, field("Camera name", name)),
  );
}
