import { randomBytes } from "node:crypto";
// The package's main entry would load Bluetooth.
import HttpClient from "hap-controller/lib/transport/ip/http-client";
import { decodeBuffer, encodeObject } from "hap-controller/lib/model/tlv";
import { withDeadline } from "../../core/util/deadline";
import { openViewer } from "./srtp-viewer";

const TYPES = {
  name: 0x23,
  configuredName: 0xe3,
  on: 0x25,
  brightness: 0x08,
  selectedStream: 0x117,
  endpoints: 0x118,
  streaming: 0x120,
  motion: 0x22,
  bell: 0x73,
  position: 0x7c,
  active: 0xb0,
  cameraActive: 0x21b,
  selectedRecording: 0x209,
  dataStream: 0x131,
};
const [END, START, RECONFIGURE] = [0, 1, 4];
const IPHONE = { width: 1280, height: 720, fps: 30, kbps: 299 };

const closers = [];
afterAll(() => Promise.all(closers.map((close) => close())));

/** TLV8 of an object whose values are Buffers, bytes or such objects. */
export function tlv(fields) {
  const bytes = (value) =>
    Buffer.isBuffer(value) ? value : typeof value === "number" ? Buffer.of(value) : tlv(value);
  return encodeObject(new Map(Object.entries(fields).map(([type, value]) => [Number(type), bytes(value)])));
}
export const u16 = (value) => Buffer.from(Uint16Array.of(value).buffer);
export const u32 = (value) => Buffer.from(Uint32Array.of(value).buffer);
const f32 = (value) => Buffer.from(Float32Array.of(value).buffer);

/** Connects to a bridge as a phone would, pairing first unless `pairing` is given. */
export async function pair({ username, pin, port }, pairing) {
  const client = new HttpClient(username, "127.0.0.1", port, pairing, { usePersistentConnections: true });
  const timed = (work) => withDeadline(work, 45_000, "Homebridge did not answer.");
  const close = () => client.close();
  closers.push(close);
  if (!pairing) await timed(client.pairSetup(pin, 0));

  /** Resolves with HAP's status, which is 0 for success. */
  async function write(values) {
    const { characteristics } = await timed(client.setCharacteristics(values));
    return characteristics.find(({ status }) => status)?.status ?? 0;
  }
  const read = async (id) => (await timed(client.getCharacteristics([id]))).characteristics[0];

  async function accessories() {
    return (await timed(client.getAccessories())).accessories.map(({ aid, services }) => {
      const all = (name, within = services) =>
        within
          .flatMap((service) => service.characteristics)
          .filter(({ type }) => parseInt(type, 16) === TYPES[name]);
      const ids = (name, within) => all(name, within).map(({ iid }) => `${aid}.${iid}`);
      const nameOf = (service) => all("name", [service])[0]?.value;
      const holding = (name) => services.filter((service) => all(name, [service]).length > 0);
      const [lamp] = holding("brightness");
      return {
        aid: Number(aid),
        name: all("name")[0].value,
        /** The ids of the lamp's characteristics, if there is one. */
        on: lamp && ids("on", [lamp])[0],
        brightness: ids("brightness")[0],
        ids,
        recordingActive: ids("active", holding("selectedRecording"))[0],
        /** The id of what switches or slides each tile, by the tile's name. */
        tiles: Object.fromEntries(
          ["on", "position"].flatMap((name) =>
            holding(name).map((tile) => [nameOf(tile), ids(name, [tile])[0]]),
          ),
        ),
        snapshot: (width = 640, height = 360) => timed(client.getImage(width, height, Number(aid))),
        stream: (options) => stream(ids, options),
      };
    });
  }

  /** Starts live video in the first free place, and gives its viewer. */
  async function stream(ids, { address = "127.0.0.1", mtu, packetTime = 20, isDeaf, ...quality } = {}) {
    let place = 0;
    while (Buffer.from((await read(ids("streaming")[place])).value, "base64")[2] !== 0) place++;
    const send = async (name, fields) => {
      const status = await write({ [ids(name)[place]]: tlv(fields).toString("base64") });
      if (status !== 0) throw new Error(`Writing ${name} gave status ${status}`);
    };
    const viewer = await openViewer(address, { isDeaf });
    const session = randomBytes(16);
    const keys = { 1: 0, 2: randomBytes(16), 3: randomBytes(14) };
    const ports = { 3: u16(viewer.port), 4: u16(viewer.port) };
    const endpoint = { 1: address.includes(":") ? 1 : 0, 2: Buffer.from(address), ...ports };
    await send("endpoints", { 1: session, 3: endpoint, 4: keys, 5: keys });

    const answer = decodeBuffer(Buffer.from((await read(ids("endpoints")[place])).value, "base64"));
    if (answer.get(2)[0] !== 0) throw new Error(`SetupEndpoints gave status ${answer.get(2)[0]}`);
    const theirKeys = decodeBuffer(answer.get(4));
    viewer.connect({
      port: decodeBuffer(answer.get(3)).get(3).readUInt16LE(),
      ssrc: answer.get(6).readUInt32LE(),
      theirs: [theirKeys.get(2), theirKeys.get(3)],
      ours: [keys[2], keys[3]],
    });

    const video = (changes) => {
      const { width, height, fps, kbps } = { ...IPHONE, ...changes };
      const rtp = { 1: 99, 2: u32(1), 3: u16(kbps), 4: f32(0.5), ...(mtu && { 5: u16(mtu) }) };
      return { 1: 0, 2: { 1: 2, 2: 2, 3: 0 }, 3: { 1: u16(width), 2: u16(height), 3: fps }, 4: rtp };
    };
    const audioRtp = { 1: 110, 2: u32(2), 3: u16(24), 4: f32(5), 6: 13 };
    const audio = { 1: 3, 2: { 1: 1, 2: 0, 3: 1, 4: packetTime }, 3: audioRtp, 4: 0 };
    const command = (code, rest) => send("selectedStream", { 1: { 1: session, 2: code }, ...rest });
    await command(START, { 2: video(quality), 3: audio });
    return Object.assign(viewer, {
      announcedAddress: decodeBuffer(answer.get(3)).get(2).toString(),
      reconfigure: (changes) => command(RECONFIGURE, { 2: video(changes) }),
      stop: () => command(END).finally(viewer.close),
    });
  }

  return {
    client,
    pairing: client.getLongTermData(),
    read,
    write,
    accessories,
    accessory: async (name = "Porch") => (await accessories()).find((accessory) => accessory.name === name),
    /** Subscribes to characteristics, and gives an object that holds the last value pushed for each. */
    async follow(ids) {
      const pushed = {};
      client.on("event", ({ characteristics }) => {
        // HAP sends a batch of changes with the newest first.
        for (const { aid, iid, value } of characteristics.toReversed())
          pushed[`${aid}.${iid}`] = Number(value);
      });
      await timed(client.subscribeCharacteristics(ids));
      return pushed;
    },
    close,
  };
}
