import type { EditorNodeProperties } from "node-red";
import { splitLogin } from "./login";

interface Properties extends EditorNodeProperties {
  url: string | undefined;
}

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
  },
  credentials: { username: { type: "text" }, password: { type: "password" } },
  label() {
    return this.name || splitLogin(this.url ?? "").url.replace(/^http:\/\//, "") || "camera";
  },
  oneditprepare() {
    $("#node-config-input-url").on("blur", moveLoginToCredentials);
    moveLoginToCredentials();
  },
  oneditsave: moveLoginToCredentials,
});
