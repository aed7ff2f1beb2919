import { CONTROLS, controlOf } from "./controls";
import type { ControlValue, FirmwareControlName } from "./controls";
import { frameSizeNumber } from "./frame-sizes";
import type { FrameSizeName } from "./frame-sizes";

/** A control's value as the firmware writes it in `/control`, `/status` and its files. */
export function toWire(name: FirmwareControlName, value: ControlValue): number {
  if (name === "framesize") return frameSizeNumber(value as FrameSizeName, CONTROLS.framesize.numbering);
  const control = controlOf(name);
  return control.kind === "choice" && control.numbering
    ? control.numbering.indexOf(String(value))
    : Number(value);
}

/** The `/control` variables that are not controls, by what they are about. */
// prettier-ignore
const FIRMWARE_VARIABLES = {
  command: ["save_prefs", "remove_prefs", "reboot", "cmdout"],
  identity: ["mdns_name", "port", "user", "pwd"],
  network: [
    "ssid", "password", "dhcp", "st_ip", "st_subnet", "st_gateway", "dns1", "dns2",
    "accesspoint", "ap_name", "ap_pass", "ap_ip", "ap_subnet", "ap_channel", "ap_dhcp", "ap_timeout",
  ],
  clock: ["ntp_server", "gmt_offset", "dst_offset"],
  update: ["ota_enabled", "ota_password"],
  mail: [
    "smtp_server", "smtp_port", "smtp_user", "smtp_pass", "from", "to",
    "snaponstart", "sleeponcomplete", "period", "num_periods", "start", "finish",
  ],
} as const;

export type VariableTopic = keyof typeof FIRMWARE_VARIABLES;
export type VariableOf<Topic extends VariableTopic> = (typeof FIRMWARE_VARIABLES)[Topic][number];

/** The names that firmware 6.0 gave to older variables. */
export const RENAMED_VARIABLES: ReadonlyMap<string, VariableOf<VariableTopic>> = new Map([
  ["pass", "password"],
  ["load_as_ap", "accesspoint"],
  ["ap_ssid", "ap_name"],
  ["http_port", "port"],
]);

export function topicOf(variable: string): VariableTopic | undefined {
  const name = RENAMED_VARIABLES.get(variable) ?? variable;
  const topics = Object.keys(FIRMWARE_VARIABLES) as VariableTopic[];
  return topics.find((topic) => FIRMWARE_VARIABLES[topic].some((known) => known === name));
}
