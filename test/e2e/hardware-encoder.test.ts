import { writeFileSync } from "node:fs";
import path from "node:path";
import { CameraClient } from "../../core";
import { difference } from "../support/pixels";
import { temporaryFolder } from "../support/process";
import { startServer } from "../support/server";
import { decodeVideo } from "../support/srtp-viewer";
import { take, until } from "../support/wait";

const FAKE = path.join(__dirname, "../support/fakes/pi-encoder.mjs");

test("a Pi's encoder is used though it lags and misplaces keyframes, at full rate and with a whole picture", async () => {
  const ffmpeg = path.join(temporaryFolder(), "ffmpeg");
  const script = `#!/bin/sh
    case "$*" in *h264_v4l2m2m*) exec "${process.execPath}" "${FAKE}" "$@";; esac
    exec ffmpeg "$@"`;
  writeFileSync(ffmpeg, script, { mode: 0o755 });
  const server = await startServer({ sources: ["sim:still"] });
  await server.patch({ framesize: "QVGA", frame_rate: 20 });
  const log = { debug: jest.fn(), warn: jest.fn() };
  const camera = CameraClient.open(server.url, { ...server.login, ffmpeg, log });
  try {
    const units = [];
    camera.media.video({ purpose: "live", width: 320, height: 180, fps: 30, kbps: 500 }, (unit) =>
      units.push(unit),
    );
    await until(() => units.length >= 10);
    expect(log.debug).toHaveBeenCalledWith("The H.264 encoder is h264_v4l2m2m.");

    // Stuck behind its backlog, it would encode a fifth of them.
    const before = units.length;
    await take(camera.frames(), 40);
    expect(units.length - before).toBeGreaterThan(20);

    const picture = decodeVideo(units).at(-1);
    expect(picture).toMatchObject({ width: 192, height: 144 });
    expect(difference(picture.data, await server.capture())).toBeLessThan(6);
    expect(log.warn).not.toHaveBeenCalled();
  } finally {
    await camera.close();
  }
});
