import { isFlag, isText, nullable, shape } from "../shared/check";
import type { Checked } from "../shared/check";
import { field, h, setText } from "../shared/dom";
import { request, requestJson } from "../shared/http";
import { poll } from "../shared/poll";
import { form, pair, section } from "../shared/section";

const REFRESH_MS = 2000;

const isReport = shape({
  url: nullable(isText),
  username: nullable(isText),
  has_password: isFlag,
  prefix: isText,
  discovery: isText,
  id: isText,
  topic: isText,
  fixed: isFlag,
  connected: isFlag,
  problem: nullable(isText),
});
type Report = Checked<typeof isReport>;

function describe({ url, connected, problem, topic, fixed }: Report): string {
  const state = connected
    ? `Connected. Topics begin with ${topic}/`
    : (problem ?? (url ? "Connecting…" : "MQTT is off."));
  return fixed ? `${state} (The server's --mqtt flag sets the broker.)` : state;
}

export function mqttSection(): HTMLElement {
  const line = (placeholder?: string): HTMLInputElement =>
    h("input", { placeholder, autocomplete: "off", autocapitalize: "none", spellcheck: false });
  const inputs = {
    url: line("mqtt://broker.local"),
    username: line(),
    id: line(),
    prefix: line(),
    discovery: line(),
  };
  const password = h("input", { type: "password", autocomplete: "new-password" });
  const status = h("p", { className: "callout", role: "status" }, "…");

  const load = async (): Promise<void> => {
    const report = await requestJson("api/mqtt", isReport);
    setText(status, describe(report));
    // An input follows its default value until someone types in it.
    for (const key of Object.keys(inputs) as (keyof typeof inputs)[])
      inputs[key].defaultValue = report[key] ?? "";
    password.placeholder = report.has_password ? "Unchanged" : "";
    for (const input of settings.querySelectorAll<HTMLInputElement>("input, button"))
      input.disabled = report.fixed;
  };
  const save = async (): Promise<string> => {
    const typed = Object.fromEntries(Object.entries(inputs).map(([key, input]) => [key, input.value.trim()]));
    const body = { ...typed, password: password.value || undefined };
    await request("api/mqtt", typed.url ? { method: "PUT", body } : { method: "DELETE" });
    await load();
    settings.reset();
    return "Saved.";
  };
  const settings = form(
    "Save MQTT",
    save,
    field("Broker", inputs.url, "Empty switches MQTT off"),
    pair(field("Broker's user", inputs.username), field("Broker's password", password)),
    pair(field("Topic prefix", inputs.prefix), field("Camera's id", inputs.id)),
    field("Home Assistant's prefix", inputs.discovery, "Or off"),
  );
  // The page's banner tells of a lost connection.
  poll(REFRESH_MS, () => load().catch(() => undefined));
  return section(
    "MQTT",
    "Commands and events through your broker, and a device in Home Assistant.",
    status,
    settings,
  );
}
