import { Recording } from "../../homebridge/video/recording";
import { CapturePipeline } from "../../camera-server/sources/capture-pipeline";
import { Subprocess, run } from "../../core/util/subprocess";
import { ffmpegFailure } from "../../core/ffmpeg/still";
import { take } from "../support/wait";

test.each([
  ["true", ["secret\0"], /null character/],
  ["", [], /is empty/],
  ["true", ["secret".repeat(500_000)], /too long/],
  [__filename, [], /may not run it/],
  ["/no/ffmpeg", [], /Install it/],
])("a program that cannot start (%#) is a failed exit that names the cause", async (program, args, cause) => {
  const exit = await run(program, args, { timeoutMs: 10_000, input: "unread" });
  expect(exit).toMatchObject({ code: null, stdout: Buffer.alloc(0) });
  const { message } = ffmpegFailure(program, exit);
  expect(message).toMatch(cause);
  expect(message).not.toContain("secret");
  expect((await new Subprocess(program, args).stop()).spawnError).toBe(exit.spawnError);
});

const blowUp = () => {
  throw new Error("No memory");
};

test.each([
  ["timer", (pipeline) => pipeline.repeat(10, blowUp)],
  ["exit handler", (pipeline) => pipeline.spawn("true", [], blowUp)],
])("a capture's %s that throws fails the capture, and all is released", async (_name, begin) => {
  const released = jest.fn();
  const error = await new Promise((failed) => {
    const pipeline = new CapturePipeline({ failed });
    pipeline.own(blowUp);
    pipeline.own(released);
    begin(pipeline);
  });
  expect(error).toMatchObject({ code: "unavailable", message: "No memory" });
  expect(released).toHaveBeenCalledTimes(1);
});

test("a Secure Video recording of damaged video ends without throwing", async () => {
  const recording = new Recording(() => true);
  recording.add({ keyframe: true, time: 0, nals: [Buffer.of(0x67), Buffer.of(0x68)] });
  recording.finish();
  expect(await take(recording.packets, 1)).toEqual([]);
});
