import { execFileSync } from "node:child_process";
import { writeFileSync } from "node:fs";
import path from "node:path";
import { capturing, firstFrame, openBuiltSource } from "../../support/capture";
import { makeJpeg } from "../../support/jpegs";
import { meanColour } from "../../support/pixels";
import { temporaryFolder } from "../../support/process";

const folder = temporaryFolder();

/** A quarter of a second each of red and blue. */
function clip(name, filter = "null") {
  const file = path.join(folder, name);
  const source = `color=red:128x72:r=20:d=0.5,drawbox=c=blue:t=fill:enable='gte(t,0.25)',${filter}`;
  execFileSync("ffmpeg", ["-v", "error", "-f", "lavfi", "-i", source, "-bf", "0", `file:${file}`]);
  return file;
}

test.each(["-it's 100%d: a [clip]?.mp4", "bare.h264", "clip.gif"])("%s loops, in real time", async (name) => {
  const source = await openBuiltSource(`file:${clip(name)}`);
  const startedAt = performance.now();
  const frames = await capturing(source, {}, async (next) => {
    const taken = [];
    while (taken.length < 25) taken.push(await next(0));
    return taken;
  });
  expect(performance.now() - startedAt).toBeGreaterThan(1000);
  const colours = new Map();
  const letters = frames.map(({ data }) => {
    const key = data.toString("hex");
    if (!colours.has(key)) colours.set(key, meanColour(data).red > 128 ? "r" : "b");
    return colours.get(key);
  });
  expect(letters.join("")).toMatch(/^r+b+r+b/);
  expect(frames[0]).toMatchObject({ width: 160, height: 90 });
});

test("pixels that are not square keep the picture's shape", async () => {
  const source = await openBuiltSource(`file:${clip("narrow.mp4", "setdar=1/2")}`);
  expect(await firstFrame(source)).toMatchObject({ width: 60, height: 120 });
});

test.each(["photo.jpg", "photo %03d.jpg"])("the still %s repeats, with effects", async (name) => {
  writeFileSync(path.join(folder, name), makeJpeg("color=red:64x48"));
  const source = await openBuiltSource(`file:${path.join(folder, name)}`);
  const { data } = await capturing(source, { special_effect: "negative" }, (next) =>
    next(0).then(() => next()),
  );
  expect(meanColour(data).red).toBeLessThan(30);
  expect(meanColour(data).green).toBeGreaterThan(220);
});

test.each([
  [`file:${folder}/none.mp4`, /no file .*none\.mp4/],
  [`file:${folder}`, /is not a file/],
  [`file:${__filename}`, /finds no picture/],
  ["file:", /needs a path/],
  ["clip.mp4", /write file:clip\.mp4/],
  ["/dev/video0", /write v4l2:\/dev\/video0/],
  ["constructor", /Use one of: auto, sim/],
  ["sim:loud", /sim:still/],
  ["rpicam:left", /rpicam:1/],
  ["v4l2", /needs a device/],
])("%s is refused with a cure", async (spec, message) => {
  await expect(openBuiltSource(spec)).rejects.toMatchObject({
    code: "refused",
    message: expect.stringMatching(message),
  });
});
