import { constants } from "node:fs";
import { readFile, writeFile } from "node:fs/promises";
import path from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { BusyError, CameraError, UnavailableError, messageOf, systemCodeOf } from "../../core/errors";
import { currentUser } from "../system/accounts";
import { channelFolder } from "./chips";
import type { ChannelLocation } from "./chips";

const UDEV_DEADLINE_MS = 3000;
const UDEV_POLL_MS = 25;

/** NaN where the file is absent, as for a channel that is not exported. */
export async function readNumber(folder: string, name: string): Promise<number> {
  return Number(await readFile(path.join(folder, name), "utf8").catch(() => NaN));
}

export function writeSysfs(folder: string, name: string, value: number | string): Promise<void> {
  return writeFile(path.join(folder, name), String(value), { flag: constants.O_WRONLY | constants.O_TRUNC });
}

/** Retries on EACCES: a new channel's files belong to root until udev gives them to the group gpio. */
export async function writeSysfsWithRetry(
  folder: string,
  name: string,
  value: number | string,
): Promise<void> {
  const deadline = performance.now() + UDEV_DEADLINE_MS;
  for (;;) {
    try {
      await writeSysfs(folder, name, value);
      return;
    } catch (error) {
      if (systemCodeOf(error) !== "EACCES" || performance.now() > deadline) throw error;
    }
    await sleep(UDEV_POLL_MS);
  }
}

export async function exportChannel(location: ChannelLocation): Promise<void> {
  const isExported = async (): Promise<boolean> =>
    !Number.isNaN(await readNumber(channelFolder(location), "period"));
  if (await isExported()) return;
  try {
    await writeSysfsWithRetry(location.chip.folder, "export", location.channel);
  } catch (cause) {
    if (systemCodeOf(cause) !== "EBUSY") throw cause;
    if (await isExported()) return;
    throw new BusyError(
      `A kernel driver holds channel ${location.channel} of ${location.chip.device}. "sudo cat /sys/kernel/debug/pwm" ` +
        "names it: take its dtoverlay line out of /boot/firmware/config.txt, and reboot.",
      { cause },
    );
  }
}

export function explainFailure(cause: unknown, { chip, channel }: ChannelLocation): CameraError {
  if (cause instanceof CameraError) return cause;
  const what = `channel ${channel} of ${chip.device}`;
  const unavailable = (message: string): CameraError => new UnavailableError(message, { cause });
  switch (systemCodeOf(cause)) {
    case "EACCES":
    case "EPERM":
      return unavailable(
        `This user may not use PWM. Run "sudo usermod -aG gpio ${currentUser()}", then log in again.`,
      );
    case "EROFS":
      return unavailable(`${chip.folder} is read-only here. In a container, mount /sys writable.`);
    case "EINVAL":
      return unavailable(
        `The kernel refuses that timing on ${what}. Set "frequency" to 50 for a servo, 500 for a lamp.`,
      );
    case "EBUSY":
      return new BusyError(`Another output holds ${chip.device} at its own frequency. Run "sudo reboot".`, {
        cause,
      });
    case "ENOENT":
    case "ENODEV":
      return unavailable(
        `Another program has taken away ${what}. Stop that program, and restart the server.`,
      );
    default:
      return unavailable(
        `Cannot drive ${what} (${systemCodeOf(cause) ?? messageOf(cause)}). Check its wires and power.`,
      );
  }
}
