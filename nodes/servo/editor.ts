import {
  fixedValue,
  paletteEntry,
  prepareModeMenu,
  prepareTypedInput,
  typedValidator,
} from "../editor/fields";
import type { CameraNodeProperties } from "../editor/fields";
import { addPreview } from "../editor/preview";
import { INPUTS } from "../shared/typed-inputs";

interface Properties extends CameraNodeProperties {
  position: string;
  positionType: string;
  axis: string | undefined;
  mode: string | undefined;
  speed: string;
  speedType: string;
  release: boolean;
  pin: string | undefined;
  signal: string | undefined;
}

function describe(node: Properties): string {
  const value = fixedValue(node, INPUTS.position);
  const axis = node.axis || "pan";
  const labels: Record<string, string | undefined> = {
    angle: value && `${axis} ${value}°`,
    step: value && `${axis} by ${value}°`,
    pulse: value && `${axis} ${value} µs`,
    preset: `go to ${value ?? "preset"}`,
    save_preset: `save ${value ?? "preset"}`,
    delete_preset: `delete ${value ?? "preset"}`,
    release: "release servos",
    pwm: `pin ${node.pin ?? ""}`,
  };
  return labels[node.mode || "angle"] || "servo";
}

RED.nodes.registerType<Properties>("swivelcam-servo", {
  ...paletteEntry("servo"),
  outputLabels: "position, once the move has ended",
  defaults: {
    name: { value: "" },
    camera: { value: "", type: "swivelcam-camera", required: true },
    position: { value: INPUTS.position.value, validate: typedValidator(INPUTS.position) },
    positionType: { value: INPUTS.position.type },
    axis: { value: "pan" },
    mode: { value: "angle" },
    speed: { value: INPUTS.speed.value, validate: typedValidator(INPUTS.speed) },
    speedType: { value: INPUTS.speed.type },
    release: { value: false },
    pin: { value: "", validate: (pin: string | undefined) => /^(\d*|\$\{.+\})$/.test(pin ?? "") },
    signal: { value: "servo" },
  },
  label() {
    return this.name || describe(this);
  },
  oneditprepare() {
    $("#node-input-axis").val(this.axis || "pan");
    prepareTypedInput(this, INPUTS.position, ["num", "str", "json"]);
    prepareTypedInput(this, INPUTS.speed, ["num"]);
    $("#node-input-signal").val(this.signal || "servo");
    prepareModeMenu("mode", this.mode || "angle");
    addPreview({ withJog: true });
  },
});
