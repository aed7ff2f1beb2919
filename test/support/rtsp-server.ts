import { execFileSync } from "node:child_process";
import { once } from "node:events";
import { createServer } from "node:net";

const RATE = 15;
const SDP =
  "v=0\r\no=- 0 0 IN IP4 127.0.0.1\r\ns=-\r\nt=0 0\r\nm=video 0 RTP/AVP 96\r\na=rtpmap:96 H264/90000\r\na=control:video\r\n";

function keyframe(source) {
  const output = ["-frames:v", "1", "-c:v", "libx264", "-profile:v", "baseline", "-f", "h264", "-"];
  const stream = execFileSync("ffmpeg", ["-v", "error", "-f", "lavfi", "-i", source, ...output]);
  const units = stream.toString("latin1").split("\0\0\x01").slice(1);
  return units.map((unit) => Buffer.from(unit.replace(/\0+$/, ""), "latin1"));
}

function play(socket, units) {
  let [sequence, frame] = [0, 0];
  const timer = setInterval(() => {
    for (const unit of units) {
      const header = Buffer.from([
        0x24,
        0,
        0,
        0,
        0x80,
        unit === units.at(-1) ? 0xe0 : 0x60,
        ...Array(10).fill(1),
      ]);
      header.writeUInt16BE(12 + unit.length, 2);
      header.writeUInt16BE(sequence++ & 0xffff, 6);
      header.writeUInt32BE((frame * 90_000) / RATE, 8);
      socket.write(Buffer.concat([header, unit]));
    }
    frame++;
  }, 1000 / RATE);
  socket.on("close", () => clearInterval(timer));
}

/** A network camera on loopback: H.264 of an ffmpeg test source at /live, over TCP, behind `login`. */
export async function startRtspServer(source, login) {
  const units = keyframe(source);
  const sockets = new Set();

  function answer(socket, request) {
    const [, method, target, sequence] = /([A-Z_]+) (\S+) RTSP\/1\.0.*?CSeq: (\d+)/s.exec(request) ?? [];
    const reply = (status, headers = [], body = "") =>
      socket.write([`RTSP/1.0 ${status}`, `CSeq: ${sequence}`, ...headers, "", body].join("\r\n"));
    if (!request.includes(`Authorization: Basic ${Buffer.from(login).toString("base64")}`)) {
      return reply("401 Unauthorized", ['WWW-Authenticate: Basic realm="camera"']);
    }
    if (method === "OPTIONS") return reply("200 OK", ["Public: DESCRIBE, SETUP, PLAY, TEARDOWN"]);
    if (!target.includes("/live")) return reply("404 Not Found");
    if (method === "DESCRIBE") return reply("200 OK", [`Content-Length: ${SDP.length}`], SDP);
    reply("200 OK", ["Session: 1", "Transport: RTP/AVP/TCP;unicast;interleaved=0-1"]);
    if (method === "PLAY") play(socket, units);
  }

  const server = createServer((socket) => {
    sockets.add(socket);
    let pending = "";
    socket.on("error", () => undefined).on("close", () => sockets.delete(socket));
    socket.setEncoding("latin1").on("data", (text) => {
      const requests = (pending + text).split("\r\n\r\n");
      pending = requests.pop();
      for (const request of requests) answer(socket, request);
    });
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  const hangUp = () => sockets.forEach((socket) => socket.destroy());
  return {
    host: `127.0.0.1:${server.address().port}`,
    hangUp,
    async close() {
      hangUp();
      await once(server.close(), "close");
    },
  };
}
