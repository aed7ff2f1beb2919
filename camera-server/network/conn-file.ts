import { messageOf } from "../../core/errors";
import type { Log } from "../../core/log";
import { matchKeys } from "../../core/config/spelling";
import type { KeyMatch, Synonyms } from "../../core/config/spelling";
import { ConfigFile } from "../storage/config-file";
import { parseVariable } from "./variables";
import type { Settings, Variable } from "./variables";
import { isRecord } from "../../core/util/is-record";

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

const LOGIN_KEYS = ["user", "pwd"];
/** The firmware writes these, and we have no use for them. */
// prettier-ignore
const UNUSED_KEYS = [
  "host_name", "stations", "ap_pass", "ap_timeout", "ota_enabled", "ota_password",
  "ntp_server", "gmt_offset", "dst_offset", "debug_mode",
];
const KEYS = [...PLACES.map(([, key]) => key), ...LOGIN_KEYS, ...UNUSED_KEYS];
const SYNONYMS: Synonyms = {
  mdns_name: ["mdns", "name"],
  http_port: ["port"],
  user: ["username"],
  pwd: ["password", "pass", "passwd"],
  ap_ssid: ["ap_name"],
  ip: ["address", "ip_address"],
  netmask: ["mask", "subnet", "subnet_mask"],
  gateway: ["router", "gw"],
};
const ADDRESS_KEYS = ["ip", "netmask", "gateway", "dns1", "dns2"];

const addressKeys = (entries: [string, unknown][]): KeyMatch => matchKeys(entries, ADDRESS_KEYS, SYNONYMS);
const objectOf = (value: unknown): Values => addressKeys(isRecord(value) ? Object.entries(value) : []).values;

export function loadConn(dataDir: string, log: Log): Promise<ConfigFile> {
  return ConfigFile.load(dataDir, "conn", log, KEYS, SYNONYMS);
}

/** A bad value is named in the log and left out. */
export function readConn(file: ConfigFile): Settings {
  const { values } = file;
  const settings: Settings = {};
  for (const key of ["static_ip", "ap_ip"]) {
    if (values[key] && !isRecord(values[key]))
      file.warnIgnored([key], `${key} must look like { "ip": "192.168.1.20", "netmask": "255.255.255.0" }.`);
    file.reportNearMisses([key], addressKeys(file.entriesAt([key])));
  }
  for (const key of LOGIN_KEYS) {
    if (typeof (values[key] ?? "") !== "string") file.warnIgnored([key], `${key} must be text in quotes.`);
  }
  for (const [name, key, innerKey] of PLACES) {
    const value = innerKey ? objectOf(values[key])[innerKey] : values[key];
    if (value === undefined || value === null || value === "") continue;
    try {
      Object.assign(settings, parseVariable(name, typeof value === "string" ? value : JSON.stringify(value)));
    } catch (error) {
      file.warnIgnored(innerKey ? [key, innerKey] : [key], messageOf(error));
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
