import { paletteEntry, prepareModeMenu, prepareTypedInput, typedValidator } from "../editor/fields";
import type { CameraNodeProperties } from "../editor/fields";
import { INPUTS } from "../shared/typed-inputs";
import { areValid, prepareForm, readForm } from "./form";
import type { Controls } from "./form";

interface Properties extends CameraNodeProperties {
  mode: string | undefined;
  request: string;
  requestType: string;
  controls: Controls | undefined;
}

const LABELS: Record<string, string> = {
  read: "read state",
  change: "change settings",
  save: "save settings",
  reboot: "reboot",
  serial: "send serial text",
  doorbell: "ring doorbell",
  motion: "raise motion",
};

RED.nodes.registerType<Properties>("swivelcam-settings", {
  ...paletteEntry("settings"),
  outputLabels: "the camera's state",
  defaults: {
    name: { value: "" },
    camera: { value: "", type: "swivelcam-camera", required: true },
    mode: { value: "message" },
    request: { value: INPUTS.request.value, validate: typedValidator(INPUTS.request) },
    requestType: { value: INPUTS.request.type },
    controls: { value: {}, validate: (controls: unknown) => areValid(controls as Controls | undefined) },
  },
  label() {
    return this.name || (LABELS[this.mode ?? ""] ?? "settings");
  },
  oneditprepare() {
    prepareTypedInput(this, INPUTS.request, ["json", "str"]);
    prepareForm(this.controls ?? {});
    prepareModeMenu("mode", this.mode || "message");
  },
  oneditsave() {
    this.controls = readForm();
  },
});
