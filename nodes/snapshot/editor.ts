import { choices, fixedValue, paletteEntry, prepareTypedInput, typedValidator } from "../editor/fields";
import type { CameraNodeProperties } from "../editor/fields";
import { addPreview } from "../editor/preview";
import { INPUTS } from "../shared/typed-inputs";

interface Properties extends CameraNodeProperties {
  flash: string;
  flashType: string;
  format: string | undefined;
}

RED.nodes.registerType<Properties>("swivelcam-snapshot", {
  ...paletteEntry("snapshot"),
  outputLabels: "JPEG",
  defaults: {
    name: { value: "" },
    camera: { value: "", type: "swivelcam-camera", required: true },
    flash: { value: INPUTS.flash.value, validate: typedValidator(INPUTS.flash) },
    flashType: { value: INPUTS.flash.type },
    format: { value: "buffer" },
  },
  label() {
    return this.name || (fixedValue(this, INPUTS.flash) === "on" ? "snapshot with flash" : "snapshot");
  },
  oneditprepare() {
    $("#node-input-format").val(this.format || "buffer");
    prepareTypedInput(this, INPUTS.flash, [choices("always", ["on", "off", "auto"])]);
    addPreview();
  },
});
