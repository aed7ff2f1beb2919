import { query } from "./nmcli";
import type { Limits } from "./nmcli";
import { maskOf } from "./variables";
import type { Settings } from "./variables";

/** The connection that the camera is on. */
export interface Link {
  device: string;
  uuid: string;
  dhcp: boolean;
  hotspot: boolean;
  ssid: string;
  bssid: string;
  /** The static address, where there is one. */
  fixed: Settings;
}

/** The active Wi-Fi connection, else the wired one. */
export async function readLink(limits?: Limits): Promise<Link | undefined> {
  const active = await query("TYPE,DEVICE,UUID", ["connection", "show", "--active"], limits);
  const wifi = active.find(([type]) => type === "802-11-wireless");
  const [, device, uuid] = wifi ?? active.find(([type]) => type === "802-3-ethernet") ?? [];
  if (!device || !uuid) return undefined;
  const fields = `ipv4.method,ipv4.addresses,ipv4.gateway,ipv4.dns${wifi ? ",802-11-wireless.mode" : ""}`;
  const [profile, networks] = await Promise.all([
    query(fields, ["connection", "show", "uuid", uuid], limits),
    wifi
      ? query("ACTIVE,SSID,BSSID", ["device", "wifi", "list", "ifname", device, "--rescan", "no"], limits)
      : [],
  ]);
  const property = (name: string): string => profile.find(([key]) => key === name)?.[1] ?? "";
  const hotspot = property("802-11-wireless.mode") === "ap";
  const [, ssid = "", bssid = ""] = hotspot ? [] : (networks.find(([isActive]) => isActive === "yes") ?? []);
  const dhcp = hotspot || property("ipv4.method") !== "manual";
  const [st_ip, prefix = ""] = property("ipv4.addresses").split(/[/,]/);
  const [dns1, dns2 = ""] = property("ipv4.dns").split(",");
  const st_subnet = /^\d+$/.test(prefix) ? maskOf(Number(prefix)) : "";
  const fixed = dhcp ? {} : { st_ip, st_subnet, st_gateway: property("ipv4.gateway"), dns1, dns2 };
  return { device, uuid, dhcp, hotspot, ssid, bssid, fixed };
}

export async function findWifiDevice(): Promise<string | undefined> {
  return (await query("DEVICE,TYPE", ["device", "status"])).find(([, type]) => type === "wifi")?.[0];
}
