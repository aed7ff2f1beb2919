import { isRecord } from "../../../core/util/is-record";
import { isNumber, isText } from "../shared/check";
import { field, h, toggle } from "../shared/dom";
import { request, requestJson } from "../shared/http";
import type { CameraSocket } from "../shared/camera-socket";
import { attempt } from "../shared/notices";
import { poll } from "../shared/poll";
import { pendingNetworkNotice } from "./pending-network-notice";
import { form, pair, section } from "../shared/section";

const text = (required = false): HTMLInputElement =>
  h("input", { required, spellcheck: false, autocapitalize: "none" });
const key = (): HTMLInputElement =>
  h("input", { type: "password", minLength: 8, maxLength: 64, autocomplete: "new-password" });
const whole = (max: number): HTMLInputElement =>
  h("input", { type: "number", required: true, min: "1", max: String(max) });
const group = (...fields: HTMLElement[]): HTMLFieldSetElement =>
  h("fieldset", { className: "stack", hidden: true }, ...fields);

const isSwitch = (input: HTMLInputElement): boolean => input.type === "checkbox";
const isEdited = (input: HTMLInputElement): boolean =>
  isSwitch(input) ? input.checked !== input.defaultChecked : input.value !== input.defaultValue;

const stage = (name: string, val: string): Promise<Response> =>
  request("control", { query: { var: name, val } });

/** One form for all the variables, since the server saves whatever is staged together. */
export function networkSection(link: CameraSocket): HTMLElement {
  // In the order of sending: `ssid` clears a staged `password`.
  const inputs = {
    mdns_name: text(true),
    port: whole(65535),
    ssid: text(),
    password: key(),
    st_ip: text(true),
    st_subnet: text(true),
    st_gateway: text(),
    dns1: text(),
    dns2: text(),
    dhcp: toggle(),
    ap_name: text(true),
    ap_pass: key(),
    ap_channel: whole(13),
    accesspoint: toggle(),
  };
  const fixed = group(
    pair(field("Address", inputs.st_ip), field("Mask", inputs.st_subnet)),
    field("Gateway", inputs.st_gateway),
    pair(field("First DNS server", inputs.dns1), field("Second DNS server", inputs.dns2)),
  );
  const station = group(
    pair(
      field("Wi-Fi network", inputs.ssid),
      field("Wi-Fi password", inputs.password, "Needed only for a new network"),
    ),
    field("Get an address automatically", inputs.dhcp),
    fixed,
  );
  const hotspot = group(
    pair(
      field("Hotspot name", inputs.ap_name),
      field("Hotspot password", inputs.ap_pass, "Needed with each change"),
    ),
    field("Channel", inputs.ap_channel),
  );
  const managed = group(
    field("Be a hotspot", inputs.accesspoint, "In place of joining a Wi-Fi network"),
    station,
    hotspot,
  );
  const unmanaged = h(
    "small",
    { hidden: true },
    "To change Wi-Fi or the address here, start the server with --manage-network.",
  );
  const waiting = h("small", { hidden: true }, "Waiting for NetworkManager to name the current connection…");
  const notice = pendingNetworkNotice(link, () => attempt(load()));

  function arrange(): void {
    fixed.hidden = inputs.dhcp.checked;
    station.hidden = inputs.accesspoint.checked;
    hotspot.hidden = !inputs.accesspoint.checked;
    for (const part of [managed, station, fixed, hotspot]) part.disabled = Boolean(part.hidden);
  }

  /** Sets default values, which leaves alone what the user has typed. */
  async function load(): Promise<void> {
    // In this order, a connection that the report calls known is also in `system`.
    const report = await notice.read();
    const system = await requestJson("system", isRecord);
    for (const [name, input] of Object.entries(inputs)) {
      const value = system[name];
      if (isSwitch(input)) input.defaultChecked = Boolean(value);
      else input.defaultValue = isText(value) || isNumber(value) ? String(value) : "";
    }
    managed.hidden = !report.managed;
    unmanaged.hidden = report.managed;
    waiting.hidden = !report.managed || report.connection_known || Boolean(system.ssid);
    arrange();
  }

  async function save(): Promise<string> {
    // What a failed attempt has left staged is sent again, as the form has it now.
    const { staged } = await notice.read();
    const changed = Object.entries(inputs).filter(([name, input]) => {
      if (input.matches(":disabled")) return false;
      const leavesHotspot = name === "ssid" && isEdited(inputs.accesspoint);
      return isEdited(input) || staged.includes(name) || leavesHotspot;
    });
    if (changed.length === 0) return "Nothing has changed.";
    for (const [name, input] of changed)
      await stage(name, isSwitch(input) ? String(Number(input.checked)) : input.value);
    await stage("save_prefs", "conn");
    const port = isEdited(inputs.port) ? ` Port ${inputs.port.value} is used from the next start.` : "";
    const { pending } = await notice.read();
    if (!pending) await load();
    inputs.port.form?.reset();
    arrange();
    return (pending ? "The change is on trial." : "Saved.") + port;
  }

  inputs.dhcp.onchange = inputs.accesspoint.onchange = arrange;
  arrange();
  link.on("connected", () => attempt(load()));
  poll(1000, async () => {
    // The first load has reported any failure.
    if (!waiting.hidden && link.phase === "connected") await load().catch(() => undefined);
  });
  return section(
    "Network",
    "A new Wi-Fi network or address is undone after three minutes unless you keep it.",
    form(
      "Save network",
      save,
      pair(
        field("Host name", inputs.mdns_name, "With .local, the camera's address"),
        field("Port", inputs.port, "Unless --port is given"),
      ),
      waiting,
      managed,
      unmanaged,
    ),
    notice.element,
  );
}
