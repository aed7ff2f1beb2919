import type { EditorNodeProperties } from "node-red";
import { prepareCameraButtons } from "../editor/camera-buttons";
import { splitLogin } from "./split-login";

interface Properties extends EditorNodeProperties {
  url: string | undefined;
  panPin: string | undefined;
  tiltPin: string | undefined;
}

const isPin = (pin: string | undefined): boolean => /^(\d{0,2}|\$\{.+\})$/.test(pin ?? "");

/** Flows are exported with their addresses, but without their credentials. */
function moveLoginToCredentials(): void {
  const address = $<HTMLInputElement>("#node-config-input-url");
  const { url, login } = splitLogin(address.val() ?? "");
  address.val(url);
  if (!login) return;
  if (login.username) $("#node-config-input-username").val(login.username);
  if (login.password) $("#node-config-input-password").val(login.password);
  $("#swivelcam-login-moved").prop("hidden", false);
  address.trigger("change");
}

RED.nodes.registerType<Properties, { username: string; password: string }>("swivelcam-camera", {
  category: "config",
  defaults: {
    name: { value: "" },
    url: {
      value: "",
      required: true,
      validate: (url: string | undefined) => !!url && !splitLogin(url).login,
    },
    panPin: { value: "", validate: isPin },
    tiltPin: { value: "", validate: isPin },
  },
  credentials: { username: { type: "text" }, password: { type: "password" } },
  label() {
    return this.name || splitLogin(this.url ?? "").url.replace(/^http:\/\//, "") || "camera";
  },
  oneditprepare() {
    $("#node-config-input-url").on("blur", moveLoginToCredentials);
    moveLoginToCredentials();
    prepareCameraButtons(this.id);
  },
  oneditsave: moveLoginToCredentials,
});
