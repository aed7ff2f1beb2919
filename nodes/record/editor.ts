import { choices, fixedValue, paletteEntry, prepareTypedInput, typedValidator } from "../editor/fields";
import type { CameraNodeProperties } from "../editor/fields";
import { INPUTS } from "../shared/typed-inputs";

interface Properties extends CameraNodeProperties {
  action: string;
  actionType: string;
  duration: string;
  durationType: string;
}

RED.nodes.registerType<Properties>("swivelcam-record", {
  ...paletteEntry("record"),
  outputLabels: "each clip, once it is finished",
  defaults: {
    name: { value: "" },
    camera: { value: "", type: "swivelcam-camera", required: true },
    action: { value: INPUTS.action.value, validate: typedValidator(INPUTS.action) },
    actionType: { value: INPUTS.action.type },
    duration: { value: INPUTS.duration.value, validate: typedValidator(INPUTS.duration) },
    durationType: { value: INPUTS.duration.type },
  },
  label() {
    if (this.name) return this.name;
    if (fixedValue(this, INPUTS.action) === "stop") return "stop recording";
    const seconds = fixedValue(this, INPUTS.duration);
    return seconds ? `record for ${seconds} s` : "record";
  },
  oneditprepare() {
    prepareTypedInput(this, INPUTS.action, [choices("action", ["start", "stop"])]);
    prepareTypedInput(this, INPUTS.duration, ["num"]);
  },
});
