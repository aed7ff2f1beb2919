import { createCipheriv, createDecipheriv, hkdfSync, randomBytes } from "node:crypto";
import { once } from "node:events";
import { writeFileSync } from "node:fs";
import { connect } from "node:net";
import path from "node:path";
import { decodeBuffer } from "hap-controller/lib/model/tlv";
import { DataStreamParser, DataStreamReader, DataStreamWriter, Int64 } from "hap-nodejs";
import { tlv, u16, u32 } from "./homekit";
import { temporaryFolder } from "./process";
import { until } from "./wait";

const CIPHER = ["chacha20-poly1305", { authTagLength: 16 }];
const sockets = [];
afterAll(() => sockets.forEach((socket) => socket.destroy()));

/** Switches Secure Video on as a home hub does: first the switch, and then its usual choice of format. */
export async function allowRecording(home, camera) {
  const selected = tlv({
    1: { 1: u32(4000), 2: Buffer.concat([u32(1), u32(0)]), 3: { 1: 0, 2: { 1: u32(4000) } } },
    2: { 1: 0, 2: { 1: 1, 2: 2, 3: u32(2000), 4: u32(4000) }, 3: { 1: u16(1920), 2: u16(1080), 3: 30 } },
    3: { 1: 0, 2: { 1: 1, 2: 0, 3: 3, 4: u32(64) } },
  });
  for (const values of [
    { [camera.recordingActive]: 1 },
    { [camera.ids("selectedRecording")[0]]: selected.toString("base64") },
  ]) {
    const status = await home.write(values);
    if (status !== 0) throw new Error(`Switching recording on gave status ${status}`);
  }
}

function encode(value) {
  const writer = new DataStreamWriter();
  DataStreamParser.encode(value, writer);
  return writer.getData();
}
const decode = (bytes) => DataStreamParser.decode(new DataStreamReader(bytes));

function nonces() {
  let count = 0;
  return () => Buffer.concat([u32(0), u32(count++), u32(0)]);
}

/** A HomeKit Data Stream. `messages` collects what the camera sends, as `{ header, body }`. */
async function openDataStream({ client }, camera) {
  const salt = randomBytes(32);
  const value = tlv({ 1: 0, 2: 0, 3: salt }).toString("base64");
  const { characteristics } = await client.setCharacteristics({
    [camera.ids("dataStream")[0]]: { value, r: true },
  });
  const answer = decodeBuffer(Buffer.from(characteristics[0].value, "base64"));
  const { sharedSecret } = client.pairingProtocol.pairVerify;
  const [readKey, writeKey] = ["Read", "Write"].map((way) =>
    Buffer.from(
      hkdfSync("sha512", sharedSecret, Buffer.concat([salt, answer.get(3)]), `HDS-${way}-Encryption-Key`, 32),
    ),
  );
  const socket = connect(decodeBuffer(answer.get(2)).get(1).readUInt16LE(), "127.0.0.1");
  sockets.push(socket.on("error", () => undefined));
  await once(socket, "connect");

  const [readNonce, writeNonce] = [nonces(), nonces()];
  const messages = [];
  let unread = Buffer.alloc(0);
  socket.on("data", (chunk) => {
    unread = Buffer.concat([unread, chunk]);
    for (let end; unread.length >= 4 && unread.length >= (end = 4 + unread.readUIntBE(1, 3)) + 16;) {
      const cipher = createDecipheriv(CIPHER[0], readKey, readNonce(), CIPHER[1]);
      cipher.setAAD(unread.subarray(0, 4)).setAuthTag(unread.subarray(end, end + 16));
      const plain = Buffer.concat([cipher.update(unread.subarray(4, end)), cipher.final()]);
      messages.push({
        header: decode(plain.subarray(1, 1 + plain[0])),
        body: decode(plain.subarray(1 + plain[0])),
      });
      unread = unread.subarray(end + 16);
    }
  });

  function send(header, body) {
    const plain = Buffer.concat([Buffer.of(encode(header).length), encode(header), encode(body)]);
    const front = Buffer.concat([Buffer.of(1), u32(plain.length).reverse().subarray(1)]);
    const cipher = createCipheriv(CIPHER[0], writeKey, writeNonce(), CIPHER[1]).setAAD(front);
    socket.write(Buffer.concat([front, cipher.update(plain), cipher.final(), cipher.getAuthTag()]));
  }
  function request(protocol, topic, body) {
    send({ protocol, request: topic, id: new Int64(messages.length + 1) }, body);
    return until(() => messages.find(({ header }) => header.response === topic), `an answer to ${topic}`);
  }
  await request("control", "hello", {});
  return { messages, send, request, close: () => socket.destroy() };
}

/** Asks for a recording as a home hub does. Throws if the camera refuses. */
export async function openRecording(home, camera) {
  const stream = await openDataStream(home, camera);
  const wish = { streamId: 1, type: "ipcamera.recording", target: "controller", reason: "motion" };
  const { header, body } = await stream.request("dataSend", "open", wish);
  if (header.status !== 0) throw new Error(`The recording is refused with status ${body.status}`);
  const events = () =>
    stream.messages.filter((message) => message.header.event === "data").map(({ body }) => body);

  /** The header, and then each whole fragment. */
  function parts() {
    const chunks = events().flatMap(({ packets }) => packets);
    const ofPart = (last) =>
      chunks.filter(({ metadata }) => metadata.dataSequenceNumber === last.dataSequenceNumber);
    return chunks
      .filter(({ metadata }) => metadata.isLastDataChunk)
      .map(({ metadata }) => Buffer.concat(ofPart(metadata).map(({ data }) => data)));
  }

  return {
    parts,
    /** Waits for the camera to end it, and acknowledges that. */
    async ended() {
      await until(() => events().some(({ endOfStream }) => endOfStream), "the end of the recording");
      stream.send({ protocol: "dataSend", event: "ack" }, { streamId: 1, endOfStream: true });
      return parts();
    },
    close: (reason) => stream.send({ protocol: "dataSend", event: "close" }, { streamId: 1, reason }),
    vanish: stream.close,
  };
}

/** Writes parts of a recording to an MP4 file, and gives its path. */
export function asFile(parts) {
  const file = path.join(temporaryFolder(), "recording.mp4");
  writeFileSync(file, Buffer.concat(parts));
  return file;
}
