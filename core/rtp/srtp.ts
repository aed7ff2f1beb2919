import { createCipheriv, createHmac, timingSafeEqual } from "node:crypto";
import { uint32s } from "../util/bytes";

const TAG_BYTES = 10;
const RTP_HEADER_BYTES = 12;
const RTCP_HEADER_BYTES = 8;
/** The flag in the word that numbers an SRTCP packet. */
const ENCRYPTED = 2 ** 31;

/** What an SRTP packet has besides its payload. */
export const OVERHEAD_BYTES = RTP_HEADER_BYTES + TAG_BYTES;

/** AES in counter mode, from a counter that is `block` XOR `salt`. */
function crypt(key: Buffer, salt: Buffer, block: Buffer, data: Buffer): Buffer {
  const counter = block.map((byte, at) => byte ^ (salt[at] ?? 0));
  return createCipheriv("aes-128-ctr", key, counter).update(data);
}

/** The three keys that RTP, or RTCP, derives from the master key. */
class SessionKeys {
  readonly #cipher: Buffer;
  readonly #authentication: Buffer;
  readonly #salt: Buffer;

  constructor(masterKey: Buffer, masterSalt: Buffer, firstLabel: number) {
    const derive = (label: number, bytes: number): Buffer => {
      const block = Buffer.alloc(16);
      block[7] = firstLabel + label;
      return crypt(masterKey, masterSalt, block, Buffer.alloc(bytes));
    };
    this.#cipher = derive(0, 16);
    this.#authentication = derive(1, 20);
    this.#salt = derive(2, 14);
  }

  crypt(ssrc: number, index: number, data: Buffer): Buffer {
    const block = Buffer.alloc(16);
    block.writeUInt32BE(ssrc, 4);
    block.writeUIntBE(index, 8, 6);
    return crypt(this.#cipher, this.#salt, block, data);
  }

  tag(...parts: Buffer[]): Buffer {
    return createHmac("sha1", this.#authentication)
      .update(Buffer.concat(parts))
      .digest()
      .subarray(0, TAG_BYTES);
  }
}

export interface RtpHeader {
  ssrc: number;
  payloadType: number;
  /** The sequence number, counted on past 2¹⁶. */
  index: number;
  timestamp: number;
  marker: boolean;
}

/** SRTP and SRTCP (RFC 3711) with AES_CM_128_HMAC_SHA1_80, the only suite that the camera offers. */
export class Srtp {
  readonly #rtp: SessionKeys;
  readonly #rtcp: SessionKeys;
  #rtcpIndex = 0;

  constructor(key: Buffer, salt: Buffer) {
    if (key.length !== 16 || salt.length !== 14) throw new RangeError("The viewer's key is not for AES-128.");
    this.#rtp = new SessionKeys(key, salt, 0);
    this.#rtcp = new SessionKeys(key, salt, 3);
  }

  protectRtp({ ssrc, payloadType, index, timestamp, marker }: RtpHeader, payload: Buffer): Buffer {
    const header = Buffer.allocUnsafe(RTP_HEADER_BYTES);
    header[0] = 0x80;
    header[1] = (marker ? 0x80 : 0) | (payloadType & 0x7f);
    header.writeUInt16BE(index % 2 ** 16, 2);
    header.writeUInt32BE(timestamp, 4);
    header.writeUInt32BE(ssrc, 8);
    const body = this.#rtp.crypt(ssrc, index, payload);
    return Buffer.concat([header, body, this.#rtp.tag(header, body, uint32s([Math.floor(index / 2 ** 16)]))]);
  }

  protectRtcp(rtcp: Buffer): Buffer {
    const index = this.#rtcpIndex++;
    const signed = Buffer.concat([this.#cryptRtcp(rtcp, index), uint32s([ENCRYPTED + index])]);
    return Buffer.concat([signed, this.#rtcp.tag(signed)]);
  }

  /** The RTCP in a packet, unless it was not made with our key. */
  openRtcp(packet: Buffer): Buffer | undefined {
    if (packet.length < RTCP_HEADER_BYTES + 4 + TAG_BYTES) return undefined;
    const signed = packet.subarray(0, -TAG_BYTES);
    if (!timingSafeEqual(this.#rtcp.tag(signed), packet.subarray(-TAG_BYTES))) return undefined;
    const [rtcp, trailer] = [signed.subarray(0, -4), signed.readUInt32BE(signed.length - 4)];
    return trailer < ENCRYPTED ? rtcp : this.#cryptRtcp(rtcp, trailer - ENCRYPTED);
  }

  #cryptRtcp(rtcp: Buffer, index: number): Buffer {
    const body = this.#rtcp.crypt(rtcp.readUInt32BE(4), index, rtcp.subarray(RTCP_HEADER_BYTES));
    return Buffer.concat([rtcp.subarray(0, RTCP_HEADER_BYTES), body]);
  }
}
