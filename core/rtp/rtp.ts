import { NAL, nalType } from "../h264/access-unit";
import { uint32s } from "../util/bytes";

const STAP_A = 24;
const FU_A = 28;
const PRIORITY_BITS = 0x60;
const [FIRST_FRAGMENT, LAST_FRAGMENT] = [0x80, 0x40];

const [SENDER_REPORT, SOURCE_DESCRIPTION, PAYLOAD_FEEDBACK] = [200, 202, 206];
const [PICTURE_LOSS, FULL_INTRA_REQUEST] = [1, 4];
const SECONDS_FROM_1900_TO_1970 = 2_208_988_800;

/** The RTP payloads of one access unit (RFC 6184). SPS and PPS share a packet, as Home is said to need. */
export function packetise(nals: readonly Buffer[], maxBytes: number): Buffer[] {
  const isSet = (nal: Buffer): boolean => nalType(nal) === NAL.sps || nalType(nal) === NAL.pps;
  const sets = nals.filter(isSet);
  const together = sets.length > 0 ? aggregate(sets) : undefined;
  if (!together || together.length > maxBytes) return nals.flatMap((nal) => fragment(nal, maxBytes));
  return [together, ...nals.filter((nal) => !isSet(nal)).flatMap((nal) => fragment(nal, maxBytes))];
}

function aggregate(nals: readonly Buffer[]): Buffer {
  const priority = Math.max(...nals.map((nal) => nal.readUInt8(0) & PRIORITY_BITS));
  const parts = nals.flatMap((nal) => [Buffer.of(nal.length >> 8, nal.length & 0xff), nal]);
  return Buffer.concat([Buffer.of(priority | STAP_A), ...parts]);
}

function fragment(nal: Buffer, maxBytes: number): Buffer[] {
  if (nal.length <= maxBytes) return [nal];
  const indicator = (nal.readUInt8(0) & PRIORITY_BITS) | FU_A;
  const step = maxBytes - 2;
  const fragments: Buffer[] = [];
  for (let start = 1; start < nal.length; start += step) {
    const position = (start === 1 ? FIRST_FRAGMENT : 0) | (start + step >= nal.length ? LAST_FRAGMENT : 0);
    const header = Buffer.of(indicator, position | nalType(nal));
    fragments.push(Buffer.concat([header, nal.subarray(start, start + step)]));
  }
  return fragments;
}

export interface SenderStatus {
  ssrc: number;
  /** One instant, in milliseconds since 1970 and on the RTP clock. */
  wallClock: number;
  timestamp: number;
  packets: number;
  octets: number;
}

/** A sender report, and the source description that RFC 3550 requires with it. */
export function senderReport({ ssrc, wallClock, timestamp, packets, octets }: SenderStatus): Buffer {
  const seconds = wallClock / 1000;
  const ntpTime = [seconds + SECONDS_FROM_1900_TO_1970, (seconds % 1) * 2 ** 32];
  return Buffer.concat([
    Buffer.of(0x80, SENDER_REPORT, 0, 6),
    uint32s([ssrc, ...ntpTime, timestamp, packets, octets].map((value) => value >>> 0)),
    Buffer.of(0x81, SOURCE_DESCRIPTION, 0, 4),
    uint32s([ssrc]),
    Buffer.from("\x01\x09swivelcam\0"), // CNAME, its length, and the end of the list
  ]);
}

/** Whether a compound RTCP packet holds a PLI or a FIR. */
export function asksForKeyframe(rtcp: Buffer): boolean {
  for (let at = 0; at + 4 <= rtcp.length; at += 4 + rtcp.readUInt16BE(at + 2) * 4) {
    const format = rtcp.readUInt8(at) & 0x1f;
    const isRequest = format === PICTURE_LOSS || format === FULL_INTRA_REQUEST;
    if (rtcp[at + 1] === PAYLOAD_FEEDBACK && isRequest) return true;
  }
  return false;
}
