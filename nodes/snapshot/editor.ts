import { choices, fixedValue, registerEditor, prepareTypedInput, typedValidator } from "../editor/fields";
import type { CameraNodeProperties } from "../editor/fields";
import { addPreview } from "../editor/preview";
import { INPUTS } from "../shared/typed-inputs";

interface Properties extends CameraNodeProperties {
  flash: string;
  flashType: string;
  format: string | undefined;
}

registerEditor<Properties>("swivelcam-snapshot", {
  outputLabels: "JPEG",
  defaults: {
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
