import { NODE_COLOUR, fixedValue, labelStyle, prepareTypedInput, typedValidator } from "../editor/fields";
import type { CameraNodeProperties } from "../editor/fields";
import { INPUTS } from "../shared/inputs";

interface Properties extends CameraNodeProperties {
  position: string;
  positionType: string;
  axis: string | undefined;
}

RED.nodes.registerType<Properties>("swivelcam-servo", {
  category: "Swivelcam",
  color: NODE_COLOUR,
  icon: "swivelcam-servo.svg",
  paletteLabel: "servo",
  inputs: 1,
  outputs: 1,
  outputLabels: "position, once the move has ended",
  defaults: {
    name: { value: "" },
    camera: { value: "", type: "swivelcam-camera", required: true },
    position: { value: INPUTS.position.value, validate: typedValidator(INPUTS.position) },
    positionType: { value: INPUTS.position.type },
    axis: { value: "pan" },
  },
  label() {
    const angle = fixedValue(this, INPUTS.position);
    return this.name || (angle ? `${this.axis || "pan"} ${angle}°` : "servo");
  },
  labelStyle,
  oneditprepare() {
    $("#node-input-axis").val(this.axis || "pan");
    prepareTypedInput(this, INPUTS.position, ["num", "json"]);
  },
});
