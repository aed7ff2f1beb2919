import { findFfmpeg } from "../../core/ffmpeg/find-ffmpeg";
import { folderWith } from "../support/process";

jest.mock("ffmpeg-for-homebridge", () => "/bundled/ffmpeg", { virtual: true });

const { PATH } = process.env;
afterEach(() => (process.env.PATH = PATH));

test.each([
  ["Debian", "arm64", { ffmpeg: "" }, "ffmpeg"],
  ["Debian", "arm", { ffmpeg: "" }, "ffmpeg"],
  ["Debian", "arm64", {}, "/bundled/ffmpeg"],
  ["Debian", "x64", { ffmpeg: "" }, "/bundled/ffmpeg"],
  ["Fedora", "arm64", { ffmpeg: "" }, "/bundled/ffmpeg"],
])("%s on %s, with %j on PATH, runs %s unless told otherwise", (platform, arch, programs, expected) => {
  process.env.PATH = folderWith(programs);
  expect(findFfmpeg(undefined, { isDebian: platform === "Debian", arch })).toBe(expected);
  expect(findFfmpeg("/mine", { isDebian: platform === "Debian", arch })).toBe("/mine");
});
