import { UsageError } from "./command";
import type { SerialOptions } from "../serial/serial-line";

// prettier-ignore
export const SERIAL_FLAGS = {
  serial: { value: "DEVICE", help: "The serial port for cmdout, such as /dev/serial0", fromEnvironment: true },
  "serial-baud": { value: "RATE", help: "Its speed; 115200 unless given", fromEnvironment: true },
} as const;

export function readSerialFlags(flags: {
  serial?: string;
  "serial-baud"?: string;
}): SerialOptions | undefined {
  const { serial: device, "serial-baud": baud = "115200" } = flags;
  if (!/^[1-9]\d{1,6}$/.test(baud))
    throw new UsageError("--serial-baud takes a rate such as 9600 or 115200.");
  return device ? { device, baudRate: Number(baud) } : undefined;
}
