import { availableParallelism, release, type } from "node:os";
import { z } from "zod";
import type { NetworkSettings } from "../../network/network-settings";
import { packageVersion } from "../../../core/version";
import { formatLocalTime, formatUpTime, zoneOffsets } from "./time-format";
import type { Camera } from "../../../core/camera";
import type { UsageCounters } from "../../device/usage-counters";
import { addressOf, storageOf } from "../../system/host-readings";
import type { HostMonitor } from "../../system/host-readings";

const MEGABYTE = 2 ** 20;

/** Keys for what only a board has. Scripts and pages expect them to be there. */
// prettier-ignore
const BOARD_ONLY = {
  sketch_size: 0, sketch_space: 1, sketch_md5: "", captiveportal: false, ota_enabled: 0, ntp_server: "", ap_timeout: 0,
};

export const briefSchema = z.object({
  code_ver: z.string(),
  local_time: z.string(),
  up_time: z.string(),
  rssi: z.number().describe("Wi-Fi signal in dBm"),
  esp_temp: z.number().describe("°C"),
  serial_buf: z.string(),
});
type Brief = z.infer<typeof briefSchema>;

export interface ReportParts {
  camera: Camera;
  usage: UsageCounters;
  network: NetworkSettings;
  host: HostMonitor;
  dataDir: string;
  serial: { readonly lastText: string } | undefined;
}

/** Describes the machine as the firmware does, with generation B's keys and types and what 6.0 added. */
export class SystemReport {
  readonly #version = packageVersion();
  readonly #startedAt = performance.now();

  constructor(private readonly parts: ReportParts) {}

  /** The keys that `/status` and `/info` share with `/system`. */
  async brief(): Promise<Brief> {
    const { rssi, temperature } = await this.parts.host.read();
    return {
      code_ver: this.#version,
      local_time: formatLocalTime(new Date()),
      up_time: formatUpTime((performance.now() - this.#startedAt) / 1000),
      rssi,
      esp_temp: temperature,
      serial_buf: this.parts.serial?.lastText ?? "",
    };
  }

  async full(port: number): Promise<Brief & Record<string, unknown>> {
    const { camera, usage, host, dataDir } = this.parts;
    const [{ memory, swap, cpuMegahertz }, storage] = await Promise.all([host.read(), storageOf(dataDir)]);
    return {
      cam_name: camera.state.name,
      ...(await this.brief()),
      base_version: "5.0",
      esp_sdk: `Node.js ${process.version} on ${type()} ${release()}`,
      ...BOARD_ONLY,
      ...(await this.#network(port)),
      ...zoneOffsets(new Date()),
      active_streams: camera.state.viewers ?? 0,
      prev_streams: usage.endedStreams,
      img_captured: usage.pictures,
      cpu_freq: cpuMegahertz,
      num_cores: availableParallelism(),
      heap_avail: memory.total,
      heap_free: memory.free,
      heap_min_free: memory.leastFree,
      heap_max_bloc: memory.free,
      psram_found: swap.total > 0,
      psram_size: swap.total,
      psram_free: swap.free,
      psram_min_free: swap.leastFree,
      psram_max_bloc: swap.free,
      storage_size: Math.round(storage.size / MEGABYTE),
      storage_used: Math.round(storage.used / MEGABYTE),
      storage_units: "MB",
    };
  }

  async #network(listeningPort: number): Promise<Record<string, unknown>> {
    const { network, host } = this.parts;
    const { device, gateway, hasWifi } = await host.read();
    const link = hasWifi || network.managed ? await network.link() : undefined;
    const { address, netmask, mac } = addressOf(device);
    const running = {
      ...link?.fixed,
      port: listeningPort,
      ssid: link?.ssid,
      dhcp: link?.dhcp ?? true,
      accesspoint: link?.hotspot ?? false,
    };
    const shown = network.shown(running);
    const texts = [
      "mdns_name",
      "user",
      "ssid",
      "st_ip",
      "st_subnet",
      "st_gateway",
      "dns1",
      "dns2",
      "ap_name",
      "ap_ip",
      "ap_subnet",
    ] as const;
    return {
      ...Object.fromEntries(texts.map((name) => [name, shown[name] ?? ""])),
      bssid: link?.bssid ?? "",
      ip_address: address,
      subnet: netmask,
      gateway,
      mac_address: mac.toUpperCase(),
      dhcp: Number(shown.dhcp),
      port: shown.port,
      http_port: shown.port,
      accesspoint: shown.accesspoint,
      load_as_ap: shown.accesspoint,
      ap_channel: shown.ap_channel ?? 1,
      ap_dhcp: Number(shown.ap_dhcp ?? true),
    };
  }
}
