import { paletteEntry } from "../editor/fields";
import type { CameraNodeProperties } from "../editor/fields";
import { DEFAULT_KINDS, KINDS, KIND_NAMES, storedKinds } from "./kinds";

interface Properties extends CameraNodeProperties {
  kinds: string[] | undefined;
  keys: string;
  picture: boolean;
}

RED.nodes.registerType<Properties>("swivelcam-events", {
  ...paletteEntry("events"),
  inputs: 0,
  outputLabels: "events, named in msg.topic",
  defaults: {
    name: { value: "" },
    camera: { value: "", type: "swivelcam-camera", required: true },
    kinds: { value: DEFAULT_KINDS, validate: (kinds: unknown) => storedKinds(kinds).length > 0 },
    keys: { value: "" },
    picture: { value: false },
  },
  label() {
    const kinds = storedKinds(this.kinds);
    return this.name || (kinds.length === 1 || kinds.length === 2 ? `${kinds.join(", ")} events` : "events");
  },
  oneditprepare() {
    const stored = storedKinds(this.kinds);
    for (const kind of KIND_NAMES) {
      const box = $('<input type="checkbox">').val(kind).prop("checked", stored.includes(kind));
      const label = $('<label class="swivelcam-check">').css({ display: "block", marginLeft: 0 });
      $("#swivelcam-kinds").append(label.append(box, document.createTextNode(KINDS[kind])));
    }
    const motion = $('#swivelcam-kinds input[value="motion"]');
    const showMotion = (): void => void $("#swivelcam-motion").toggle(motion.is(":checked"));
    motion.on("change", showMotion);
    showMotion();
  },
  oneditsave() {
    this.kinds = $<HTMLInputElement>("#swivelcam-kinds input:checked")
      .toArray()
      .map(({ value }) => value);
  },
});
