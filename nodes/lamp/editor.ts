import { choices, fixedValue, paletteEntry, prepareTypedInput, typedValidator } from "../editor/fields";
import type { CameraNodeProperties } from "../editor/fields";
import { INPUTS } from "../shared/typed-inputs";

interface Properties extends CameraNodeProperties {
  level: string;
  levelType: string;
  duration: string;
  durationType: string;
}

RED.nodes.registerType<Properties>("swivelcam-lamp", {
  ...paletteEntry("lamp"),
  outputLabels: "level, once it is set",
  defaults: {
    name: { value: "" },
    camera: { value: "", type: "swivelcam-camera", required: true },
    level: { value: INPUTS.level.value, validate: typedValidator(INPUTS.level) },
    levelType: { value: INPUTS.level.type },
    duration: { value: INPUTS.duration.value, validate: typedValidator(INPUTS.duration) },
    durationType: { value: INPUTS.duration.type },
  },
  label() {
    const level = fixedValue(this, INPUTS.level);
    const seconds = fixedValue(this, INPUTS.duration);
    const words = [
      "lamp",
      level && `${level}${this.levelType === "num" ? "%" : ""}`,
      seconds && `for ${seconds} s`,
    ];
    return this.name || words.filter(Boolean).join(" ");
  },
  oneditprepare() {
    prepareTypedInput(this, INPUTS.level, ["num", choices("switch", ["on", "off", "toggle"])]);
    prepareTypedInput(this, INPUTS.duration, ["num"]);
  },
});
