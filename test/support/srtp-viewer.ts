import { spawnSync } from "node:child_process";
import { createCipheriv, createHmac } from "node:crypto";
import { createSocket } from "node:dgram";
import { once } from "node:events";
import { jpegSize } from "../../core/jpeg/jpeg";
import { until } from "./wait";

const closers = [];
afterAll(() => closers.forEach((close) => close()));

/** RFC 3711 apart from the plugin's, so that it is not its own judge. In bench/, it reads ffmpeg's SRTP too. */
function srtpKeys([masterKey, masterSalt], firstLabel) {
  const derive = (label, length) => {
    const iv = Buffer.concat([masterSalt, Buffer.alloc(2)]);
    iv[7] ^= firstLabel + label;
    return createCipheriv("aes-128-ctr", masterKey, iv).update(Buffer.alloc(length));
  };
  const [key, authKey, salt] = [derive(0, 16), derive(1, 20), derive(2, 14)];
  return {
    tag: (...parts) => createHmac("sha1", authKey).update(Buffer.concat(parts)).digest().subarray(0, 10),
    crypt(ssrc, index, data) {
      const iv = Buffer.alloc(16);
      iv.writeUInt32BE(ssrc, 4);
      iv.writeUIntBE(index, 8, 6);
      salt.forEach((byte, at) => (iv[at] ^= byte));
      return createCipheriv("aes-128-ctr", key, iv).update(data);
    },
  };
}

function word(value) {
  const buffer = Buffer.alloc(4);
  buffer.writeUInt32BE(value);
  return buffer;
}

/** The NAL units in the RTP payloads of one picture. */
export function depacketise(payloads) {
  const nals = [];
  let parts;
  for (const payload of payloads) {
    const type = payload[0] & 0x1f;
    if (type === 24) {
      for (let at = 1; at < payload.length; at += 2 + payload.readUInt16BE(at)) {
        nals.push(payload.subarray(at + 2, at + 2 + payload.readUInt16BE(at)));
      }
    } else if (type === 28) {
      if (payload[1] & 0x80) parts = [Buffer.of((payload[0] & 0xe0) | (payload[1] & 0x1f))];
      parts.push(payload.subarray(2));
      if (payload[1] & 0x40) nals.push(Buffer.concat(parts.splice(0)));
    } else nals.push(payload);
  }
  return nals;
}

/** Decodes access units with ffmpeg, throws if it finds any fault, and gives each picture as a JPEG. */
export function decodeVideo(units) {
  const input = Buffer.concat(units.flatMap(({ nals }) => nals.flatMap((nal) => [word(1), nal])));
  const args =
    "-v error -xerror -err_detect explode -f h264 -r 25 -i - -vsync passthrough -q:v 3 -pix_fmt yuvj420p -f mjpeg -";
  const { status, stdout, stderr } = spawnSync("ffmpeg", args.split(" "), { input, maxBuffer: 2 ** 28 });
  if (status !== 0 || stderr.length > 0) throw new Error(`ffmpeg could not decode the video: ${stderr}`);
  const pictures = [];
  for (let start = 0, end; (end = stdout.indexOf("ffd9", start, "hex")) >= 0; start = end + 2) {
    const data = stdout.subarray(start, end + 2);
    pictures.push({ data, ...jpegSize(data) });
  }
  return pictures;
}

/**
 * The receiving end of a stream. Whatever is forged, out of order or from another source lands in `faults`. One that
 * `isDeaf` reports nothing until told to.
 */
export async function openViewer(address = "127.0.0.1", { isDeaf = false } = {}) {
  const socket = createSocket({ type: address.includes(":") ? "udp6" : "udp4", recvBufferSize: 2 ** 22 });
  await once(socket.bind(0, address), "listening");
  let sendRtcp, reporting, index;
  let payloads = [];
  let open = true;

  function receiveRtp(packet, keys, ssrc) {
    const sequenceNumber = packet.readUInt16BE(2);
    index = index === undefined ? sequenceNumber : index + 1;
    if (index % 2 ** 16 !== sequenceNumber) return viewer.faults.push("A packet is missing");
    const signed = packet.subarray(0, -10);
    if (!keys.tag(signed, word(index >>> 16)).equals(packet.subarray(-10)))
      return viewer.faults.push("Bad tag");
    if (packet.readUInt32BE(8) !== ssrc || (packet[1] & 0x7f) !== 99) return viewer.faults.push("Bad header");
    viewer.largestPacket = Math.max(viewer.largestPacket, packet.length);
    payloads.push(keys.crypt(ssrc, index, signed.subarray(12)));
    if (!(packet[1] & 0x80)) return;
    const nals = depacketise(payloads);
    const keyframe = nals.some((nal) => (nal[0] & 0x1f) === 5);
    viewer.units.push({ nals, keyframe, payloads, timestamp: packet.readUInt32BE(4), at: performance.now() });
    payloads = [];
  }

  function receiveRtcp(packet, keys, ssrc) {
    if (!keys.tag(packet.subarray(0, -10)).equals(packet.subarray(-10)))
      return viewer.faults.push("Bad RTCP tag");
    const body = keys.crypt(ssrc, packet.readUInt32BE(packet.length - 14) % 2 ** 31, packet.subarray(8, -14));
    const wallClock = (body.readUInt32BE(0) - 2_208_988_800 + body.readUInt32BE(4) / 2 ** 32) * 1000;
    viewer.reports.push({ wallClock, timestamp: body.readUInt32BE(8), packets: body.readUInt32BE(12) });
  }

  const viewer = {
    port: socket.address().port,
    openedAt: performance.now(),
    units: [],
    reports: [],
    faults: [],
    largestPacket: 0,
    connect({ port, ssrc, theirs, ours }) {
      const [rtp, rtcp, outgoing] = [srtpKeys(theirs, 0), srtpKeys(theirs, 3), srtpKeys(ours, 3)];
      socket.on("message", (packet, sender) => {
        viewer.senderAddress = sender.address;
        if (packet[1] === 200) receiveRtcp(packet, rtcp, ssrc);
        else receiveRtp(packet, rtp, ssrc);
      });
      let sent = 0;
      sendRtcp = (...feedback) => {
        const body = outgoing.crypt(1, ++sent, Buffer.concat(feedback));
        const signed = Buffer.concat([Buffer.of(0x80, 201, 0, 1), word(1), body, word(2 ** 31 + sent)]);
        socket.send(Buffer.concat([signed, outgoing.tag(signed)]), port, address);
      };
      viewer.requestKeyframe = () => sendRtcp(Buffer.of(0x81, 206, 0, 2), word(1), word(ssrc));
      viewer.senderPort = port;
      viewer.startReporting = () => (reporting = setInterval(sendRtcp, 500));
      if (!isDeaf) viewer.startReporting();
    },
    /** Resolves with all access units once `count` more have come. */
    more(count) {
      const wanted = viewer.units.length + count;
      return until(() => viewer.units.length >= wanted && [...viewer.units], `${count} more pictures`);
    },
    /** The newest picture, decoded from its keyframe on. */
    picture: () =>
      decodeVideo(viewer.units.slice(viewer.units.findLastIndex((unit) => unit.keyframe))).at(-1),
    close() {
      clearInterval(reporting);
      if (open) socket.close();
      open = false;
    },
  };
  closers.push(viewer.close);
  return viewer;
}
