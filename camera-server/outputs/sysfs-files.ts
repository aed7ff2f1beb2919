import { constants } from "node:fs";
import { readFile, writeFile } from "node:fs/promises";
import path from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { BusyError, CameraError, UnavailableError, messageOf, systemCodeOf } from "../../core/errors";
import { currentUser } from "../system/accounts";
import { folderOf } from "./chips";
import type { Place } from "./chips";

const UDEV_DEADLINE_MS = 3000;
const UDEV_POLL_MS = 25;

/** NaN where the file is absent, as for a channel that is not exported. */
export async function readNumber(folder: string, name: string): Promise<number> {
  return Number(await readFile(path.join(folder, name), "utf8").catch(() => NaN));
}

export function put(folder: string, name: string, value: number | string): Promise<void> {
  return writeFile(path.join(folder, name), String(value), { flag: constants.O_WRONLY | constants.O_TRUNC });
}

/** New files belong to root until udev has handed them, one by one, to the group gpio. */
export async function putPatiently(folder: string, name: string, value: number | string): Promise<void> {
  const deadline = performance.now() + UDEV_DEADLINE_MS;
  for (;;) {
    try {
      await put(folder, name, value);
      return;
    } catch (error) {
      if (systemCodeOf(error) !== "EACCES" || performance.now() > deadline) throw error;
    }
    await sleep(UDEV_POLL_MS);
  }
}

export async function exportChannel(place: Place): Promise<void> {
  const isExported = async (): Promise<boolean> => !Number.isNaN(await readNumber(folderOf(place), "period"));
  if (await isExported()) return;
  try {
    await putPatiently(place.chip.folder, "export", place.channel);
  } catch (cause) {
    if (systemCodeOf(cause) !== "EBUSY") throw cause;
    if (await isExported()) return;
    throw new BusyError(
      `A kernel driver holds channel ${place.channel} of ${place.chip.device}. "sudo cat /sys/kernel/debug/pwm" ` +
        "names it: take its dtoverlay line out of /boot/firmware/config.txt, and reboot.",
      { cause },
    );
  }
}

export function explainFailure(cause: unknown, { chip, channel }: Place): CameraError {
  if (cause instanceof CameraError) return cause;
  const what = `channel ${channel} of ${chip.device}`;
  const because = (message: string): CameraError => new UnavailableError(message, { cause });
  switch (systemCodeOf(cause)) {
    case "EACCES":
    case "EPERM":
      return because(
        `This user may not use PWM. Run "sudo usermod -aG gpio ${currentUser()}", then log in again.`,
      );
    case "EROFS":
      return because(`${chip.folder} is read-only here. In a container, mount /sys writable.`);
    case "EINVAL":
      return because(
        `The kernel refuses that timing on ${what}. Set "frequency" to 50 for a servo, 500 for a lamp.`,
      );
    case "EBUSY":
      return new BusyError(`Another output holds ${chip.device} at its own frequency. Run "sudo reboot".`, {
        cause,
      });
    case "ENOENT":
    case "ENODEV":
      return because(`Another program has taken away ${what}. Stop that program, and restart the server.`);
    default:
      return because(
        `Cannot drive ${what} (${systemCodeOf(cause) ?? messageOf(cause)}). Check its wires and power.`,
      );
  }
}
