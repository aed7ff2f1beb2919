import { randomUUID } from "node:crypto";
import { RefusedError } from "../../core/errors";
import { findWifiDevice } from "./active-connection";
import type { Link } from "./active-connection";
import { prefixOf } from "./variables";
import type { Settings, Variable } from "./variables";

export const PROFILE_PREFIX = "swivelcam-";

const ADDRESSING: Variable[] = ["dhcp", "st_ip", "st_subnet", "st_gateway", "dns1", "dns2"];
const HOTSPOT: Variable[] = ["ap_name", "ap_pass", "ap_ip", "ap_subnet", "ap_channel", "ap_dhcp"];

/** One change to one NetworkManager profile. */
export interface Plan {
  summary: string;
  device: string;
  uuid: string;
  /** The name of a profile to add; without it, the profile exists. */
  newProfile?: string;
  properties: Record<string, string>;
  key?: string;
}

function missing(parameter: Variable, purpose: string): RefusedError {
  return new RefusedError(`${purpose} needs ${parameter}. Set it, then save again.`, { parameter });
}

function addressing({ dhcp, st_ip, st_subnet, st_gateway, dns1, dns2 }: Settings): Record<string, string> {
  if (dhcp !== false)
    return { "ipv4.method": "auto", "ipv4.addresses": "", "ipv4.gateway": "", "ipv4.dns": "" };
  if (!st_ip) throw missing("st_ip", "A static address");
  if (!st_subnet) throw missing("st_subnet", "A static address");
  return {
    "ipv4.method": "manual",
    "ipv4.addresses": `${st_ip}/${prefixOf(st_subnet)}`,
    "ipv4.gateway": st_gateway ?? "",
    "ipv4.dns": [dns1, dns2].filter(Boolean).join(",") || (st_gateway ?? ""),
  };
}

async function wifiProfile(
  summary: string,
  name: string,
  key: string,
  properties: Record<string, string>,
): Promise<Plan> {
  const device = await findWifiDevice();
  if (!device)
    throw new RefusedError("NetworkManager has no Wi-Fi device here. `nmcli device` lists what it has.");
  if (key) properties = { ...properties, "802-11-wireless-security.key-mgmt": "wpa-psk" };
  return { summary, device, uuid: randomUUID(), newProfile: PROFILE_PREFIX + name, properties, key };
}

function hotspot({ ap_name, ap_pass, ap_ip, ap_subnet, ap_channel, ap_dhcp }: Settings): Promise<Plan> {
  if (!ap_name) throw missing("ap_name", "A hotspot");
  if (!ap_pass) throw missing("ap_pass", "A hotspot");
  return wifiProfile(`the hotspot "${ap_name}"`, "hotspot", ap_pass, {
    "802-11-wireless.ssid": ap_name,
    "802-11-wireless.mode": "ap",
    "802-11-wireless.band": "bg",
    "802-11-wireless.channel": String(ap_channel ?? 1),
    "802-11-wireless-security.proto": "rsn",
    "802-11-wireless-security.pairwise": "ccmp",
    "802-11-wireless-security.group": "ccmp",
    "ipv4.method": ap_dhcp === false ? "manual" : "shared",
    "ipv4.addresses": `${ap_ip || "192.168.4.1"}/${prefixOf(ap_subnet ?? "") ?? 24}`,
  });
}

/** What NetworkManager must do for `staged`, if anything. `saved` fills in what was not given. */
export async function planChange(
  staged: Settings,
  saved: Settings,
  link: Link | undefined,
): Promise<Plan | undefined> {
  // The mode is the system's, so that a board's old file cannot start a hotspot or move the address.
  const wanted = {
    ...saved,
    ...link?.fixed,
    dhcp: link?.dhcp ?? true,
    accesspoint: link?.hotspot ?? false,
    ...staged,
  };
  const touches = (names: Variable[]): boolean => names.some((name) => name in staged);
  if (wanted.accesspoint) return !link?.hotspot || touches(HOTSPOT) ? hotspot(wanted) : undefined;

  const ssid = staged.ssid ?? link?.ssid;
  if (link?.hotspot || staged.password || (staged.ssid && staged.ssid !== link?.ssid)) {
    if (!ssid) throw missing("ssid", "Joining a network");
    // A cable's static address stays with the cable.
    const dhcp = link?.ssid ? wanted.dhcp : staged.dhcp;
    const properties = { "802-11-wireless.ssid": ssid, ...addressing({ ...wanted, dhcp }) };
    return wifiProfile(`the Wi-Fi network "${ssid}"`, "wifi", staged.password ?? "", properties);
  }

  if (!touches(ADDRESSING) || (wanted.dhcp && link?.dhcp)) return undefined;
  if (!link)
    throw new RefusedError("NetworkManager has no active connection to give an address. Set ssid too.");
  const summary = wanted.dhcp ? "an address by DHCP" : `the address ${wanted.st_ip}`;
  return { summary, device: link.device, uuid: link.uuid, properties: addressing(wanted) };
}
