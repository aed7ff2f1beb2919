import { messageOf } from "../../core/errors";
import type { ConfigFile } from "../storage/config-file";
import { parseVariable } from "./variables";
import type { Settings, Variable } from "./variables";

type Values = Readonly<Record<string, unknown>>;

/** Where the firmware keeps each variable in conn.json. No password is among them. */
const PLACES: [Variable, key: string, innerKey?: string][] = [
  ["mdns_name", "mdns_name"],
  ["port", "http_port"],
  ["dhcp", "dhcp"],
  ["st_ip", "static_ip", "ip"],
  ["st_subnet", "static_ip", "netmask"],
  ["st_gateway", "static_ip", "gateway"],
  ["dns1", "static_ip", "dns1"],
  ["dns2", "static_ip", "dns2"],
  ["accesspoint", "accesspoint"],
  ["accesspoint", "load_as_ap"],
  ["ap_name", "ap_ssid"],
  ["ap_ip", "ap_ip", "ip"],
  ["ap_subnet", "ap_ip", "netmask"],
  ["ap_channel", "ap_channel"],
  ["ap_dhcp", "ap_dhcp"],
];

const objectOf = (value: unknown): Values => (typeof value === "object" ? { ...value } : {});

/** A bad value is named in the log and left out. */
export function readConn(file: ConfigFile): Settings {
  const { values } = file;
  const settings: Settings = {};
  for (const [name, key, innerKey] of PLACES) {
    const value = innerKey ? objectOf(values[key])[innerKey] : values[key];
    if (value === undefined || value === null || value === "") continue;
    try {
      Object.assign(settings, parseVariable(name, typeof value === "string" ? value : JSON.stringify(value)));
    } catch (error) {
      file.complain(innerKey ? [key, innerKey] : [key], messageOf(error));
    }
  }
  return settings;
}

/** The patch that puts `settings` into a file that now holds `values`. */
export function connPatch(settings: Settings, values: Values): Record<string, unknown> {
  const patch: Record<string, unknown> = {};
  for (const [name, key, innerKey] of PLACES) {
    const value = settings[name];
    if (value === undefined) continue;
    patch[key] = innerKey ? { ...objectOf(patch[key] ?? values[key]), [innerKey]: value } : value;
  }
  return patch;
}
