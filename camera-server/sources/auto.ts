import { readdir } from "node:fs/promises";
import path from "node:path";
import { UnavailableError } from "../../core/errors";
import type { CameraError } from "../../core/errors";
import { fullRanges } from "../../core/protocol/capabilities";
import { DetectedSource } from "./detected-source";
import type { Detect } from "./detected-source";
import { COMMON_CONTROLS } from "./ffmpeg-arguments";
import { describeRpicam, listRpicams } from "./rpicam";
import type { RpicamList } from "./rpicam";
import { openSim } from "./sim/simulator";
import { invalidSource } from "./source";
import type { Source, SourceContext } from "./source";
import { detectV4l2 } from "./v4l2";
import { JOIN_VIDEO_GROUP } from "./video-group";

/** These names are stable across reboots, and leave out a Pi's own codec and sensor nodes. */
const USB_CAMERAS = "/dev/v4l/by-id";

const NO_CAMERA: Source = {
  id: "auto",
  model: "No camera",
  controls: fullRanges(COMMON_CONTROLS),
  fingerprint: () => "",
  start() {
    throw new UnavailableError("No camera was found.");
  },
};

function whyNoCamera({ fault, failure }: RpicamList): CameraError {
  if (failure) return failure;
  const cures = {
    uninstalled: 'For a Pi camera, run "sudo apt install rpicam-apps-lite". For a USB one, check its plug.',
    forbidden: `This user may not use a Pi camera. ${JOIN_VIDEO_GROUP}`,
    absent:
      "For a Pi camera, switch off and check both ends of its cable, and that /boot/firmware/config.txt has " +
      '"camera_auto_detect=1". For a USB one, check its plug.',
  };
  return new UnavailableError(`No camera was found. ${cures[fault ?? "absent"]}`);
}

/**
 * The first camera on the ribbon cable, else the first on USB. Until there is one, it is offline, or simulated
 * if the machine's history allows that.
 */
export async function openAuto(
  argument: string,
  context: SourceContext,
  usbFolder = USB_CAMERAS,
): Promise<Source> {
  if (argument) throw invalidSource('Nothing may follow "auto". Write just auto.');

  const detect: Detect = async (signal, current) => {
    const names = (await readdir(usbFolder).catch(() => [])).filter((name) => name.endsWith("-video-index0"));
    const devices = names.sort().map((name) => path.join(usbFolder, name));
    // While the chosen camera is plugged in, no other takes its place.
    const chosen = devices.find((device) => current?.id === `v4l2:${device}`);
    if (chosen) return detectV4l2(chosen, context, signal);
    const listing = await listRpicams(signal);
    if (listing.cameras.length > 0) return describeRpicam("", listing, context);
    if (devices[0]) {
      context.history?.noteCamera();
      return detectV4l2(devices[0], context, signal);
    }
    // Keep showing the simulator until a real camera is found.
    if (current?.simulated) return { source: current };
    if (!current && !listing.failure && context.history?.allowsSimulator)
      return { source: openSim("", context) };
    return { source: current ?? NO_CAMERA, problem: whyNoCamera(listing) };
  };

  const source = await DetectedSource.open(detect, context.log, ["auto"]);
  if (source.simulated) {
    context.log.warn(
      "No camera was found, so the picture is simulated until you connect one. Or name one with --source.",
    );
  }
  return source;
}
