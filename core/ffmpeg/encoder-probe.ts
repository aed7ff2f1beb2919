import { H264Encoder } from "./h264-encoder";
import type { H264Codec } from "./h264-encoder";

const HARDWARE: Partial<Record<NodeJS.Platform, H264Codec>> = {
  linux: "h264_v4l2m2m",
  darwin: "h264_videotoolbox",
};
const TRIAL = { width: 640, height: 480, fps: 30, kbps: 500, rotate: 0 };
const REQUESTED_KEYFRAME = 3;

/**
 * The hardware encoder of this machine if it passes a trial on `jpeg`, else libx264. That ffmpeg lists an
 * encoder proves nothing: it has to deliver pictures, and a keyframe just where one was requested.
 */
export async function probeEncoder(ffmpeg: string, jpeg: Buffer, signal: AbortSignal): Promise<H264Codec> {
  const codec = HARDWARE[process.platform];
  if (!codec || signal.aborted) return "libx264";

  let finish: (passed: boolean) => void;
  const verdict = new Promise<boolean>((resolve) => (finish = resolve));
  const giveUp = (): void => finish(false);
  let [sent, received] = [0, 0];
  const encoder = new H264Encoder(
    { ...TRIAL, ffmpeg, codec },
    {
      unit: ({ keyframe }) => {
        if (received++ === REQUESTED_KEYFRAME) finish(keyframe);
      },
      failed: giveUp,
    },
  );
  const feeding = setInterval(() => {
    if (encoder.encode(jpeg, sent === REQUESTED_KEYFRAME)) sent++;
  }, 1000 / TRIAL.fps);
  signal.addEventListener("abort", giveUp);

  const passed = await verdict;
  signal.removeEventListener("abort", giveUp);
  clearInterval(feeding);
  await encoder.stop();
  return passed ? codec : "libx264";
}
