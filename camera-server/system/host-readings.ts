import { readFile, statfs } from "node:fs/promises";
import os from "node:os";
import path from "node:path";

export interface HostReadings {
  /** Degrees Celsius; 0 without a sensor. */
  temperature: number;
  /** dBm; 0 without Wi-Fi. */
  rssi: number;
  hasWifi: boolean;
  cpuMegahertz: number;
  memory: { total: number; free: number; leastFree: number };
  swap: { total: number; free: number; leastFree: number };
  gateway: string;
  /** The interface of the default route. */
  device: string | undefined;
}

const CACHE_MS = 1000;

function rowsOf(table: string, headerLines: number): string[][] {
  const lines = table.split("\n").slice(headerLines);
  return lines.filter((line) => line.trim()).map((line) => line.trim().split(/\s+/));
}

function defaultRoute(table: string): { device?: string; gateway: string } {
  const [row] = rowsOf(table, 1)
    .filter(([, destination, , , , , , mask]) => destination === "00000000" && mask === "00000000")
    .sort((one, other) => Number(one[6]) - Number(other[6]));
  // The kernel prints the address as a number in the host's byte order.
  return {
    device: row?.[0],
    gateway: Buffer.from(row?.[2] ?? "", "hex")
      .reverse()
      .join("."),
  };
}

/** What the kernel says about this machine. Whatever it lacks reads as 0, since the firmware's keys are never absent. */
export class HostMonitor {
  #latest: { at: number; readings: Promise<HostReadings> } | undefined;
  #leastMemory = Infinity;
  #leastSwap = Infinity;

  /** `root` holds `sys` and `proc`. */
  constructor(private readonly root = "/") {}

  /** The readings are cached for one second. */
  read(): Promise<HostReadings> {
    const at = performance.now();
    if (!this.#latest || at - this.#latest.at > CACHE_MS) this.#latest = { at, readings: this.#readAll() };
    return this.#latest.readings;
  }

  async #readAll(): Promise<HostReadings> {
    const text = (file: string): Promise<string> =>
      readFile(path.join(this.root, file), "utf8").catch(() => "");
    const [temperature, frequency, wireless, meminfo, routes] = await Promise.all([
      text("sys/class/thermal/thermal_zone0/temp"),
      text("sys/devices/system/cpu/cpu0/cpufreq/scaling_cur_freq"),
      text("proc/net/wireless"),
      text("proc/meminfo"),
      text("proc/net/route"),
    ]);
    const bytes = (key: string): number =>
      Number(new RegExp(`^${key}:\\s+(\\d+)`, "m").exec(meminfo)?.[1] ?? 0) * 1024;
    const memory = { total: bytes("MemTotal") || os.totalmem(), free: bytes("MemAvailable") || os.freemem() };
    const swap = { total: bytes("SwapTotal"), free: bytes("SwapFree") };
    this.#leastMemory = Math.min(this.#leastMemory, memory.free);
    this.#leastSwap = Math.min(this.#leastSwap, swap.free);
    const { device, gateway } = defaultRoute(routes);
    const radios = rowsOf(wireless, 2);
    const level = Number((radios.find(([name]) => name === `${device}:`) ?? radios[0])?.[3]);
    return {
      temperature: Math.round(Number(temperature) / 1000) || 0,
      // A radio that has joined nothing reports 0 or -256.
      rssi: level < 0 && level > -256 ? level : 0,
      hasWifi: radios.length > 0,
      cpuMegahertz: Math.round(Number(frequency) / 1000) || (os.cpus()[0]?.speed ?? 0),
      memory: { ...memory, leastFree: this.#leastMemory },
      swap: { ...swap, leastFree: this.#leastSwap },
      gateway,
      device,
    };
  }
}

/** The IPv4 address of `device`, else of any interface but loopback. */
export function addressOf(device: string | undefined): { address: string; netmask: string; mac: string } {
  const interfaces = os.networkInterfaces();
  const candidates = [...(interfaces[device ?? ""] ?? []), ...Object.values(interfaces).flat()];
  const found = candidates.find((entry) => entry?.family === "IPv4" && !entry.internal);
  return found ?? { address: "", netmask: "", mac: "" };
}

/** The size and use, in bytes, of the file system that holds `folder` or will once it is made. */
export async function storageOf(folder: string): Promise<{ size: number; used: number }> {
  try {
    const { blocks, bfree, bsize } = await statfs(folder);
    return { size: blocks * bsize, used: (blocks - bfree) * bsize };
  } catch {
    const parent = path.dirname(folder);
    return parent === folder ? { size: 0, used: 0 } : storageOf(parent);
  }
}
