import { maskOf, prefixOf } from "../../camera-server/network/variables";
import { formatLocalTime, formatUpTime } from "../../camera-server/http/firmware/time-format";
import { HostMonitor } from "../../camera-server/system/host-readings";
import { folderWith } from "../support/process";

const hostWith = (files) => new HostMonitor(folderWith(files));

test("reads a Pi's temperature, signal, clock, memory and gateway", async () => {
  const host = hostWith({
    "sys/class/thermal/thermal_zone0/temp": "48686\n",
    "sys/devices/system/cpu/cpu0/cpufreq/scaling_cur_freq": "1000000\n",
    "proc/meminfo":
      "MemTotal:  4000 kB\nMemFree:  100 kB\nMemAvailable:  3000 kB\nSwapTotal:  200 kB\nSwapFree:  50 kB\n",
    "proc/net/wireless":
      "Inter-| sta-|\n face | tus |\n wlan1: 0000    0.  -256.  -256  0\n wlan0: 0000   53.  -57.  -256  0\n",
    "proc/net/route": [
      "Iface\tDestination\tGateway\tFlags\tRefCnt\tUse\tMetric\tMask",
      "usb0\t00000000\t0100000A\t0003\t0\t0\t900\t00000000",
      "wlan0\t0001A8C0\t00000000\t0001\t0\t0\t100\t00FFFFFF",
      "wlan0\t00000000\t0101A8C0\t0003\t0\t0\t600\t00000000",
    ].join("\n"),
  });
  expect(await host.read()).toEqual({
    temperature: 49,
    rssi: -57,
    hasWifi: true,
    cpuMegahertz: 1000,
    memory: { total: 4_096_000, free: 3_072_000, leastFree: 3_072_000 },
    swap: { total: 204_800, free: 51_200, leastFree: 51_200 },
    gateway: "192.168.1.1",
    device: "wlan0",
  });
});

test("what a machine lacks reads as 0", async () => {
  expect(await hostWith({}).read()).toMatchObject({ temperature: 0, rssi: 0, hasWifi: false, gateway: "" });
});

test("writes times as the firmware does", () => {
  expect(formatLocalTime(new Date(2026, 2, 9, 14, 5, 9))).toBe("14:05:09, Monday, March 09 2026");
  expect(formatUpTime(93_784.9)).toBe("1:02:03:04 (d:h:m:s)");
});

test("converts between masks and their lengths", () => {
  expect(maskOf(22)).toBe("255.255.252.0");
  for (let prefix = 1; prefix <= 32; prefix++) expect(prefixOf(maskOf(prefix))).toBe(prefix);
  expect(prefixOf("255.0.255.0")).toBeUndefined();
});
