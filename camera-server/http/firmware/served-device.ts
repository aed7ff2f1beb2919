import type { ServerDevice } from "../../device/server-device";
import type { NetworkSettings } from "../../network/network-settings";
import type { SystemReport } from "./system-report";

/** The device together with the machine that serves it. */
export interface ServedDevice extends ServerDevice {
  network: NetworkSettings;
  system: SystemReport;
}
