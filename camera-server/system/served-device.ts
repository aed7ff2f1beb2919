import type { Device } from "../device/device";
import type { Network } from "../network/network";
import type { SystemReport } from "./report";

/** The device together with the machine that serves it. */
export interface ServedDevice extends Device {
  network: Network;
  system: SystemReport;
}
