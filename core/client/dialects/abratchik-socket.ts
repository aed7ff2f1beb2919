import type { Unsubscribe } from "../../camera";
import type { CameraError } from "../../errors";
import { JpegSplitter } from "../../jpeg/jpeg-splitter";
import type { CommandOf } from "../../protocol/commands";
import { encodeWrite } from "../../protocol/socket-commands";
import type { BoardHost } from "../board/board";
import { linkClosed } from "../failures";
import type { LinkContext, StreamSink } from "../link";
import type { SocketHandle } from "../transport";

const REOPEN_MS = 200;
/** A socket that closes this soon after `s` has been refused a stream slot. */
const REFUSAL_MS = 1000;
/** If a passive socket gets no frame for this long, the other viewers have left and a slot is free. */
const PASSIVE_TIMEOUT_MS = 2000;
/** Control is claimed again after this long, because another client may have taken it and left. */
const RECLAIM_MS = 1000;

export interface Hold {
  until: AbortSignal;
  thenTicks: number;
}

/**
 * The board's `/ws`. There is one socket, and only while it is needed, because the board sends every frame to
 * every socket. Control is claimed at the first PWM write, since giving it up resets the lamp and the servos.
 */
export class AbratchikSocket {
  #socket: SocketHandle | undefined;
  #isOpen = false;
  #closed = false;
  #sink: StreamSink | undefined;
  /** All slots are taken, so we listen to the frames that others have asked for. */
  #isPassive = false;
  #askedAt: number | undefined;
  #claimedAt: number | undefined;
  #lostControl = false;
  #reopen: NodeJS.Timeout | undefined;
  #passiveTimer: NodeJS.Timeout | undefined;
  readonly #waiting: { resolve(): void; reject(error: CameraError): void }[] = [];
  readonly #holds = new Map<number, Unsubscribe>();

  constructor(
    private readonly context: LinkContext,
    private readonly host: BoardHost,
    private readonly quirks: { latestClaimWins: boolean },
  ) {}

  stream(sink: StreamSink): Unsubscribe {
    this.#sink = sink;
    if (this.#isOpen) this.#askForStream();
    else this.#open();
    return () => {
      if (this.#askedAt !== undefined) this.#socket?.send("t");
      this.#sink = this.#askedAt = undefined;
      this.#isPassive = false;
      clearTimeout(this.#passiveTimer);
      if (this.context.memory.pins.size === 0) this.#disconnect();
    };
  }

  async write(write: CommandOf<"pwm">, hold?: Hold): Promise<void> {
    if (this.#closed) throw linkClosed();
    this.context.memory.pins.set(write.pin, write);
    this.#holds.get(write.pin)?.();
    if (hold) {
      const reset = (): void =>
        void this.write({ ...write, mode: "duty", value: hold.thenTicks }).catch(() => undefined);
      hold.until.addEventListener("abort", reset);
      this.#holds.set(write.pin, () => hold.until.removeEventListener("abort", reset));
    }
    if (this.#isOpen) {
      this.#send(write);
      return;
    }
    this.#open();
    await new Promise<void>((resolve, reject) => this.#waiting.push({ resolve, reject }));
  }

  close(error: CameraError = linkClosed()): void {
    this.#closed = true;
    this.#disconnect();
    for (const release of this.#holds.values()) release();
    for (const waiter of this.#waiting.splice(0)) waiter.reject(error);
  }

  #open(): void {
    if (this.#closed) return;
    const splitter = new JpegSplitter();
    this.#socket ??= this.context.transport.socket(new URL("ws", this.context.base), {
      opened: () => this.#opened(),
      message: (data) => {
        if (this.#isPassive) this.#passiveTimer?.refresh();
        splitter.reset();
        if (this.#sink) for (const frame of splitter.push(data)) this.#sink.frame(frame);
      },
      closed: (error) => this.#ended(error),
    });
  }

  #opened(): void {
    this.#isOpen = true;
    for (const write of this.context.memory.pins.values()) this.#send(write);
    if (this.#lostControl) this.host.lampWasReset();
    this.#lostControl = false;
    if (this.#sink) this.#askForStream();
    for (const waiter of this.#waiting.splice(0)) waiter.resolve();
  }

  #ended(error: CameraError): void {
    if (!this.#isOpen) {
      this.close(error);
      this.host.lost(error);
      return;
    }
    this.#isPassive =
      !this.quirks.latestClaimWins && performance.now() - (this.#askedAt ?? -Infinity) < REFUSAL_MS;
    this.#lostControl = this.#claimedAt !== undefined;
    this.#disconnect();
    this.#reopen = setTimeout(() => this.#open(), REOPEN_MS);
  }

  #disconnect(): void {
    clearTimeout(this.#reopen);
    clearTimeout(this.#passiveTimer);
    this.#socket?.close();
    this.#socket = this.#askedAt = this.#claimedAt = undefined;
    this.#isOpen = false;
  }

  #askForStream(): void {
    if (this.#isPassive) {
      this.#passiveTimer = setTimeout(() => {
        this.#isPassive = false;
        this.#askForStream();
      }, PASSIVE_TIMEOUT_MS);
      return;
    }
    this.#askedAt = performance.now();
    this.#socket?.send("s");
  }

  #send(write: CommandOf<"pwm">): void {
    const now = performance.now();
    const isDue = !this.quirks.latestClaimWins && now - (this.#claimedAt ?? 0) > RECLAIM_MS;
    if (this.#claimedAt === undefined || isDue) {
      this.#claimedAt = now;
      this.#socket?.send("c");
    }
    this.#socket?.send(encodeWrite(write));
  }
}
