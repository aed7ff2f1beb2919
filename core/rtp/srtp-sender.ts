import { randomInt } from "node:crypto";
import { createSocket } from "node:dgram";
import type { Socket } from "node:dgram";
import { once } from "node:events";
import { isIPv6 } from "node:net";
import type { AccessUnit } from "../h264/access-unit";
import { clamp } from "../util/numbers";
import { asksForKeyframe, packetise, senderReport } from "./rtp";
import { OVERHEAD_BYTES, Srtp } from "./srtp";

const TICKS_PER_MS = 90;
const MIN_MTU = 128;
/** Home offers more, but mobile networks and VPNs drop larger packets. */
const MAX_MTU = 1200;
const MAX_QUEUED_BYTES = 2 ** 20;
const REPORT_EVERY_MS = 500;
const IDLE_TIMEOUT_MS = 30_000;

export interface Destination {
  address: string;
  port: number;
  key: Buffer;
  salt: Buffer;
}

export interface SenderEvents {
  keyframeWanted(): void;
  /** The viewer has sent nothing for a long time. The sender is still the owner's to close. */
  timedOut(): void;
}

/** One viewer's UDP socket: H.264 and sender reports go out over SRTP, and the viewer's RTCP comes in. */
export class SrtpSender {
  /** Below 2³¹, because HAP-NodeJS may write it as a signed number. */
  readonly ssrc = randomInt(1, 2 ** 31);
  readonly #socket: Socket;
  readonly #srtp: Srtp;
  readonly #firstSequenceNumber = randomInt(2 ** 15);
  readonly #clockOffset = randomInt(2 ** 32);
  readonly #idleTimer: NodeJS.Timeout;
  #reports: NodeJS.Timeout | undefined;
  #payloadType = 0;
  #maxPayload = 0;
  #packets = 0;
  #octets = 0;
  #lastTime = 0;
  #awaitingKeyframe = false;
  #hasReported = false;

  constructor(
    private readonly destination: Destination,
    private readonly events: SenderEvents,
    idleTimeoutMs = IDLE_TIMEOUT_MS,
  ) {
    const { key, salt, address, port } = destination;
    this.#srtp = new Srtp(key, salt);
    if (!(port > 0)) throw new RangeError("The viewer named no port.");
    const family = isIPv6(address) ? 6 : 4;
    this.#socket = createSocket({
      type: `udp${family}`,
      // Every address is a number. Node's own lookup would hold each packet back until the next tick.
      lookup: (ip, _options, found) => found(null, ip, family),
    })
      .on("message", (message) => this.#receive(message))
      .on("error", () => undefined); // If the network stays down, the idle timer ends the session.
    this.#idleTimer = setTimeout(() => events.timedOut(), idleTimeoutMs);
  }

  /** Resolves with the port that the viewer is to send RTCP to. Packets leave from `address`, if it is given. */
  async listen(address?: string): Promise<number> {
    const listening = once(this.#socket, "listening");
    this.#socket.bind(0, address);
    await listening;
    return this.#socket.address().port;
  }

  start(payloadType: number, mtu: number): void {
    this.#payloadType = payloadType;
    this.#maxPayload = clamp(mtu, MIN_MTU, MAX_MTU) - OVERHEAD_BYTES;
    this.#reports ??= setInterval(() => this.#report(), REPORT_EVERY_MS);
  }

  send({ nals, keyframe, time }: AccessUnit): void {
    const congested = this.#socket.getSendQueueSize() > MAX_QUEUED_BYTES;
    this.#awaitingKeyframe = congested || (this.#awaitingKeyframe && !keyframe);
    if (this.#awaitingKeyframe) return; // What follows a dropped picture cannot be decoded.

    // A held keyframe is stamped "now", which a picture already inside the encoder may precede.
    this.#lastTime = Math.max(time, this.#lastTime + 1);
    const isFirst = this.#packets === 0;
    const payloads = packetise(nals, this.#maxPayload);
    for (const [index, payload] of payloads.entries()) {
      const header = {
        ssrc: this.ssrc,
        payloadType: this.#payloadType,
        index: this.#firstSequenceNumber + this.#packets++,
        timestamp: this.#timestampAt(this.#lastTime),
        marker: index === payloads.length - 1,
      };
      this.#octets += payload.length;
      this.#transmit(this.#srtp.protectRtp(header, payload));
    }
    if (isFirst) this.#report();
  }

  close(): void {
    clearTimeout(this.#idleTimer);
    clearInterval(this.#reports);
    this.#socket.close();
  }

  #timestampAt(time: number): number {
    return (this.#clockOffset + Math.round(time * TICKS_PER_MS)) % 2 ** 32;
  }

  #report(): void {
    const now = performance.now();
    const report = senderReport({
      ssrc: this.ssrc,
      wallClock: performance.timeOrigin + now,
      timestamp: this.#timestampAt(now),
      packets: this.#packets,
      octets: this.#octets,
    });
    this.#transmit(this.#srtp.protectRtcp(report));
  }

  #transmit(packet: Buffer): void {
    this.#socket.send(packet, this.destination.port, this.destination.address);
  }

  #receive(message: Buffer): void {
    const rtcp = this.#srtp.openRtcp(message);
    if (!rtcp) return; // Not from the viewer.
    this.#idleTimer.refresh();
    // Only its first report shows that the viewer listens. It may have missed all that went before.
    const isFirst = this.#packets > 0 && !this.#hasReported;
    this.#hasReported ||= isFirst;
    if (isFirst || asksForKeyframe(rtcp)) this.events.keyframeWanted();
  }
}
