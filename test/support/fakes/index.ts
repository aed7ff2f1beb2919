import { execFileSync } from "node:child_process";
import { readFileSync, renameSync, writeFileSync } from "node:fs";
import path from "node:path";
import { temporaryFolder } from "../process";

const SCRIPTS = {
  "rpicam-vid": "rpicam-vid.mjs",
  "libcamera-vid": "rpicam-vid.mjs",
  "v4l2-ctl": "v4l2-ctl.mjs",
  ffmpeg: "v4l2-ffmpeg.mjs",
};

/**
 * Puts fake camera programs in a folder, for `startServer({ env: fakes.env })`. They play one camera whose
 * `condition` is "ok", "missing", "busy", "forbidden" or "silent"; a Pi camera may also be "hung". A USB camera also has `formats` (sizes by
 * format) and the path `device`. Their JPEGs carry the comment "from the camera", which re-encoding removes.
 */
export function installFakes(programs, camera = {}) {
  const folder = temporaryFolder();
  const file = (name) => path.join(folder, name);
  const ffmpeg =
    process.env.SWIVELCAM_FFMPEG ?? execFileSync("which", ["ffmpeg"], { encoding: "utf8" }).trim();
  const device = file("usb-Acme_Webcam-video-index0");
  let state = { condition: "ok", formats: { mjpeg: ["640x480", "320x240"] }, ffmpeg, device };
  const set = (change) => {
    state = { ...state, ...camera, ...change };
    camera = {};
    writeFileSync(file("next.json"), JSON.stringify(state));
    renameSync(file("next.json"), file("camera.json"));
  };
  set({});
  writeFileSync(file("calls"), "");
  const install = (name) => {
    const real = name === "ffmpeg" ? `case " $* " in *" v4l2 "*) ;; *) exec "${ffmpeg}" "$@" ;; esac\n` : "";
    const fake = `FAKE_CAMERA="${folder}" exec "${process.execPath}" "${path.join(__dirname, SCRIPTS[name])}" "$@"`;
    writeFileSync(file(name), `#!/bin/sh\n${real}${fake}\n`, { mode: 0o755 });
  };
  programs.forEach(install);
  return {
    device,
    set,
    install,
    env: {
      PATH: `${folder}${path.delimiter}${process.env.PATH}`,
      SWIVELCAM_FFMPEG: programs.includes("ffmpeg") ? file("ffmpeg") : ffmpeg,
    },
    /** The options of each capture, and the controls of each v4l2-ctl call, that were accepted so far. */
    calls: () =>
      readFileSync(file("calls"), "utf8")
        .split("\n")
        .filter(Boolean)
        .map((line) => JSON.parse(line)),
  };
}
