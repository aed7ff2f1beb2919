import { isNumber, isText } from "../shared/check";
import { formatBytes } from "../shared/format";
import type { CameraSocket } from "../shared/camera-socket";

const MEGABYTE = 2 ** 20;

/** The readings of `/system` in words, by group. What the machine lacks is empty. */
export function factsOf(
  system: Record<string, unknown>,
  { state, capabilities }: CameraSocket,
): Record<string, Record<string, string>> {
  const text = (key: string): string =>
    [system[key]].find((value) => isText(value) || isNumber(value))?.toString() ?? "";
  const number = (key: string): number => Number(text(key));
  const measure = (key: string, unit: string): string => (number(key) ? `${text(key)} ${unit}` : "");
  const share = (free: number, all: number): string =>
    all ? `${formatBytes(free)} of ${formatBytes(all)}` : "";
  const disk = number("storage_size") * MEGABYTE;

  return {
    Camera: {
      Name: text("cam_name"),
      Model: capabilities.model,
      Source: state.source ?? "",
      State: state.problem ?? (state.online ? "Online" : "Offline"),
      "Streams now": text("active_streams"),
      "Streams ended": text("prev_streams"),
      Snapshots: text("img_captured"),
      "Serial input": text("serial_buf"),
    },
    Network: {
      "Host name": `${text("mdns_name")}.local`,
      Address: text("ip_address"),
      Port: text("port"),
      Mask: text("subnet"),
      Gateway: text("gateway"),
      "MAC address": text("mac_address"),
      [system.accesspoint ? "Hotspot" : "Wi-Fi"]: text(system.accesspoint ? "ap_name" : "ssid"),
      Signal: measure("rssi", "dBm"),
    },
    Machine: {
      "Local time": text("local_time"),
      Temperature: measure("esp_temp", "°C"),
      Cores: text("num_cores"),
      Clock: measure("cpu_freq", "MHz"),
      "Free memory": share(number("heap_free"), number("heap_avail")),
      "Free swap": share(number("psram_free"), number("psram_size")),
      "Free storage": share(state.storage_free ?? disk - number("storage_used") * MEGABYTE, disk),
    },
    Software: { Swivelcam: text("code_ver"), Platform: text("esp_sdk"), "Running for": text("up_time") },
  };
}
