import { readdir } from "node:fs/promises";
import path from "node:path";
import { RefusedError } from "../../core/errors";
import { listRpicams, openRpicam } from "./rpicam";
import { openSim } from "./sim";
import type { Source, SourceContext } from "./source";
import { openV4l2 } from "./v4l2";

/** Names here outlast a reboot, and leave out a Pi's own codec and sensor nodes. */
const USB_CAMERAS = "/dev/v4l/by-id";

/** The first camera on the ribbon cable, else the first on USB, else the simulated one. */
export async function openAuto(
  argument: string,
  context: SourceContext,
  usbFolder = USB_CAMERAS,
): Promise<Source> {
  if (argument)
    throw new RefusedError('Nothing may follow "auto". Write just auto.', { parameter: "source" });
  const found = await listRpicams();
  if (found.cameras.length > 0) return openRpicam("", context, found);
  const names = await readdir(usbFolder).catch(() => []);
  const usb = names.sort().find((name) => name.endsWith("-video-index0"));
  if (usb) return openV4l2(path.join(usbFolder, usb), context);
  context.log.warn(
    "No camera was found, so the picture is simulated. Connect one and restart, or name one with --source.",
  );
  return openSim("", context);
}
