import { execFileSync, spawnSync } from "node:child_process";

/** Decodes all of an MP4, and throws if ffmpeg finds fault with it. `times` are those of its pictures, in seconds. */
export function probeVideo(file) {
  const entries = "stream=codec_name,width,height:format=duration:frame=best_effort_timestamp_time";
  const args = ["-v", "error", "-err_detect", "explode", "-show_entries", entries, "-of", "json", file];
  const { status, stdout, stderr } = spawnSync("ffprobe", args, { encoding: "utf8", maxBuffer: 2 ** 26 });
  // A picture that it cannot decode does not change its exit code.
  if (status !== 0 || stderr) throw new Error(`${file} is damaged:\n${stderr}`);
  const { streams, format, frames } = JSON.parse(stdout);
  const times = frames.map((frame) => Number(frame.best_effort_timestamp_time));
  return { ...streams[0], duration: Number(format.duration), times };
}

/** The picture that an MP4 shows at `seconds`. */
export function pictureAt(file, seconds) {
  const output = ["-ss", String(seconds), "-frames:v", "1", "-f", "mjpeg", "-"];
  return execFileSync("ffmpeg", ["-v", "error", "-xerror", "-i", file, ...output]);
}
