import { paletteEntry, prepareTypedInput, typedValidator } from "../editor/fields";
import type { CameraNodeProperties } from "../editor/fields";
import { addPreview } from "../editor/preview";
import { INPUTS } from "../shared/typed-inputs";

interface Properties extends CameraNodeProperties {
  action: string;
  actionType: string;
  format: string | undefined;
  autostart: boolean;
  maxRate: string;
}

RED.nodes.registerType<Properties>("swivelcam-stream", {
  ...paletteEntry("stream"),
  outputLabels: "JPEG frames",
  defaults: {
    name: { value: "" },
    camera: { value: "", type: "swivelcam-camera", required: true },
    action: { value: INPUTS.action.value, validate: typedValidator(INPUTS.action) },
    actionType: { value: INPUTS.action.type },
    autostart: { value: false },
    maxRate: {
      value: "",
      validate: (rate: string | undefined) => !rate || Number(rate) >= 0 || /^\$\{.+\}$/.test(rate),
    },
    format: { value: "buffer" },
  },
  label() {
    return this.name || "stream";
  },
  oneditprepare() {
    $("#node-input-format").val(this.format || "buffer");
    prepareTypedInput(this, INPUTS.action, []);
    addPreview();
  },
});
