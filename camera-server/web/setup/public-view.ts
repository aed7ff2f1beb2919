import { field, toggle } from "../shared/dom";
import { urlOf } from "../shared/http";
import type { CameraSocket } from "../shared/camera-socket";
import { attempt } from "../shared/notices";
import { changeAccess, readAccess } from "./access";
import { section } from "../shared/section";

export function publicViewSection(link: CameraSocket): HTMLElement {
  const input = toggle();
  const save = async (wanted: boolean): Promise<void> => {
    try {
      await changeAccess({ public_view: wanted });
    } catch (error) {
      input.checked = !wanted;
      throw error;
    }
  };
  input.onchange = () => attempt(save(input.checked), `Public view is ${input.checked ? "on" : "off"}.`);
  link.on("connected", () => attempt(readAccess().then((access) => (input.checked = access.public_view))));
  return section(
    "Public view",
    "Watching only: nobody can move, light or change anything.",
    field("Anyone may watch without a login", input, `At ${urlOf("view")}`),
  );
}
