import type { Frame } from "../../core/camera";
import { BusyError, messageOf } from "../../core/errors";
import { SILENT_LOG } from "../../core/log";
import { run } from "../../core/util/subprocess";
import { ffmpegMissing } from "../../core/ffmpeg/find-ffmpeg";
import { CONTROLS, DEFAULT_PICTURE_SETTINGS } from "../../core/protocol/controls";
import { withDeadline } from "../../core/util/deadline";
import { openSource } from "../sources/open-source";
import { isRemote } from "../sources/remote";
import type { Capture, Source } from "../sources/source";
import { fail, ok, warn } from "./finding";
import type { CheckResult } from "./finding";

const FRAME_DEADLINE_MS = 15_000;
const REST = { lamp: 0, pan: CONTROLS.pan.default, tilt: CONTROLS.tilt.default };

export async function checkFfmpeg(ffmpeg: string): Promise<CheckResult> {
  const { code, stdout, spawnError } = await run(ffmpeg, ["-version"], { timeoutMs: 10_000 });
  const version = /^ffmpeg version (\S+)/.exec(stdout.toString())?.[1];
  if (code !== 0 || !version) return fail(ffmpegMissing(ffmpeg, spawnError).message);
  // A build from git has no number, and counts as new.
  const isOld = /^n?([0-3]\.|4\.0)/.test(version);
  return isOld
    ? fail(`ffmpeg ${version} is older than 4.1. Run "sudo apt install ffmpeg".`)
    : ok(`${version} (${ffmpeg}).`);
}

async function takePicture(source: Source): Promise<Frame> {
  if (source.problem) throw source.problem;
  let capture: Capture | undefined;
  const first = new Promise<Frame>((frame, failed) => {
    capture = source.start(DEFAULT_PICTURE_SETTINGS, { frame, failed });
  });
  try {
    return await withDeadline(first, FRAME_DEADLINE_MS, `${source.model} sends no picture.`);
  } catch (error) {
    const reason = capture?.explainSilence?.();
    throw reason ? new Error(`${messageOf(error)} ${reason}`) : error;
  } finally {
    await capture?.stop();
  }
}

async function checkRemote(spec: string): Promise<CheckResult> {
  const { CameraClient } = await import("../../core/client/camera-client.js");
  const camera = await CameraClient.connect(spec);
  const { width, height } = await camera.snapshot({ flash: false }).finally(() => camera.close());
  return ok(`${camera.capabilities.model} took a ${width}x${height} picture.`);
}

export async function checkCamera(
  spec: string,
  ffmpeg: string,
  isServiceRunning: boolean,
): Promise<CheckResult> {
  try {
    if (isRemote(spec)) return await checkRemote(spec);
    const source = await openSource(spec, { ffmpeg, log: SILENT_LOG, pose: () => REST });
    const { width, height } = await takePicture(source).finally(() => source.close?.());
    return ok(`${source.model} took a ${width}x${height} picture.`);
  } catch (error) {
    if (!(error instanceof BusyError && isServiceRunning)) return fail(messageOf(error));
    return warn(
      'The camera is busy, perhaps with the service. To try it, first run "sudo systemctl stop swivelcam".',
    );
  }
}
