// An ffmpeg with the H.264 encoder of a Pi, played by libx264. As on a Pi, it gives a picture only when it takes one,
// puts a requested keyframe on the oldest picture that it holds, and garbles rows that are no multiple of 64 pixels.
import { spawn } from "node:child_process";

const BACKLOG = 5;
const [FILE_HEADER_BYTES, FRAME_HEADER_BYTES] = [32, 12];

const args = process.argv.slice(2).flatMap((word, index, all) => {
  if (all[index - 1] === "-vf") return `${word},negate=enable='mod(w,64)'`;
  return word === "h264_v4l2m2m"
    ? ["libx264", "-preset", "ultrafast", "-tune", "zerolatency", "-forced-idr", "1"]
    : word;
});
const encoder = spawn("ffmpeg", args, { stdio: ["pipe", "inherit", "inherit"] });
encoder.on("exit", (code) => process.exit(code ?? 1));

const held = [];
let unread = Buffer.alloc(0);
let hasBegun = false;
let [numberIn, numberOut] = [0, 0];
for await (const chunk of process.stdin) {
  unread = Buffer.concat([unread, chunk]);
  if (!hasBegun && unread.length >= FILE_HEADER_BYTES) {
    encoder.stdin.write(unread.subarray(0, FILE_HEADER_BYTES));
    unread = unread.subarray(FILE_HEADER_BYTES);
    hasBegun = true;
  }
  for (
    let end;
    hasBegun && unread.length >= 4 && unread.length >= (end = FRAME_HEADER_BYTES + unread.readUInt32LE());
  ) {
    const number = unread.readUInt32LE(4);
    if (number > numberIn && numberOut > 0) numberOut++;
    numberIn = number + 1;
    held.push(unread.subarray(0, end));
    unread = unread.subarray(end);
    if (held.length <= BACKLOG) continue;
    held[0].writeUInt32LE(numberOut++, 4);
    encoder.stdin.write(held.shift());
  }
}
encoder.stdin.end();
