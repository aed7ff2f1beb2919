import { findFfmpeg } from "../../core/ffmpeg/find-ffmpeg";
import { folderWith } from "../support/process";

jest.mock("ffmpeg-for-homebridge", () => "/bundled/ffmpeg", { virtual: true });

const { PATH } = process.env;
afterEach(() => (process.env.PATH = PATH));

test.each([
  ["linux", "arm64", { ffmpeg: "" }, "ffmpeg"],
  ["linux", "arm", { ffmpeg: "" }, "ffmpeg"],
  ["linux", "arm64", {}, "/bundled/ffmpeg"],
  ["linux", "x64", { ffmpeg: "" }, "/bundled/ffmpeg"],
  ["darwin", "arm64", { ffmpeg: "" }, "/bundled/ffmpeg"],
])("%s on %s, with %j on PATH, runs %s unless told otherwise", (platform, arch, programs, expected) => {
  process.env.PATH = folderWith(programs);
  expect(findFfmpeg(undefined, { platform, arch })).toBe(expected);
  expect(findFfmpeg("/mine", { platform, arch })).toBe("/mine");
});
