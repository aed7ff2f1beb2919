import type { Frame, SnapshotOptions, Unsubscribe } from "../../camera";
import { BusyError } from "../../errors";
import type { CameraError } from "../../errors";
import { frameOf } from "../../jpeg/jpeg";
import { movesServos } from "../../protocol/change";
import type { Change } from "../../protocol/change";
import type { Command } from "../../protocol/commands";
import { announcementSchema, fromErrorBody, readJson } from "../../protocol/messages";
import type { SocketRequest } from "../../protocol/messages";
import { withDeadline } from "../../util/deadline";
import { linkClosed, silence } from "../failures";
import { fetchJpeg } from "../http-pictures";
import type { Dialect, Link, LinkObserver, StreamSink } from "../link";
import type { SocketHandle, Transport } from "../transport";

const MAX_PENDING_REQUESTS = 4096;
/** 180° at 1° a second. A dead connection is still noticed at once, by its heartbeat. */
const MAX_MOVE_MS = 180_000;
const INITIAL_STATE_ID = 0;

interface Pending {
  resolve(): void;
  reject(error: CameraError): void;
}

export const swivelcam: Dialect = {
  recognises: (status) => status.server === "swivelcam",
  async connect({ transport, base, observer }) {
    const link = new SwivelcamLink(transport, base, observer);
    try {
      await link.waitForInitialState();
      return link;
    } catch (error) {
      link.close();
      throw error;
    }
  },
};

/** Our own server. Changes go over `/api/ws`, so they arrive in order and the state precedes each answer. */
class SwivelcamLink implements Link {
  readonly #socket: SocketHandle;
  readonly #pending = new Map<unknown, Pending>();
  #lastId = INITIAL_STATE_ID;
  #hasInitialState = false;

  constructor(
    private readonly transport: Transport,
    private readonly base: URL,
    private readonly observer: LinkObserver,
  ) {
    this.#socket = transport.socket(new URL("api/ws", base), {
      message: (data) => this.#receive(data),
      closed: (error) => {
        this.#rejectAll(error);
        if (this.#hasInitialState) observer.lost(error);
      },
    });
  }

  waitForInitialState(): Promise<void> {
    return this.#waitForReply(INITIAL_STATE_ID);
  }

  set(change: Change): Promise<void> {
    return this.#request({ type: "set", change }, movesServos(change) ? MAX_MOVE_MS : 0);
  }

  command(command: Command): Promise<void> {
    return this.#request({ type: "command", command });
  }

  snapshot({ flash }: SnapshotOptions): Promise<Frame> {
    return fetchJpeg(
      this.transport,
      new URL(flash === undefined ? "capture" : `capture?flash=${flash}`, this.base),
    );
  }

  stream(sink: StreamSink): Unsubscribe {
    const socket = this.transport.socket(new URL("ws", this.base), {
      opened: () => socket.send("s"),
      message: (data) => {
        const frame = frameOf(data);
        if (frame) sink.frame(frame);
      },
      closed: (error) => sink.ended(error),
    });
    return () => socket.close();
  }

  watchMotion(watch: boolean): void {
    // No answer is awaited: if the socket is lost, the next link asks again.
    this.#socket.send(JSON.stringify({ type: "watch_motion", watch } satisfies SocketRequest));
  }

  close(): void {
    this.#socket.close();
    this.#rejectAll(linkClosed());
  }

  async #request(request: SocketRequest, extraMs = 0): Promise<void> {
    if (this.#pending.size >= MAX_PENDING_REQUESTS) {
      throw new BusyError(
        `${MAX_PENDING_REQUESTS} changes are waiting for the camera. Send them more slowly.`,
      );
    }
    const id = ++this.#lastId;
    this.#socket.send(JSON.stringify({ ...request, id }));
    await this.#waitForReply(id, extraMs);
  }

  async #waitForReply(id: number, extraMs = 0): Promise<void> {
    const { host } = this.transport;
    const timeoutMs = this.transport.timeoutMs + extraMs;
    const answer = new Promise<void>((resolve, reject) => this.#pending.set(id, { resolve, reject }));
    try {
      await withDeadline(answer, timeoutMs, silence(host, timeoutMs).message);
    } finally {
      this.#pending.delete(id);
    }
  }

  #receive(data: Buffer): void {
    // What does not parse is skipped: a newer server may say things that this release does not know.
    const message = readJson(announcementSchema, data);
    switch (message?.type) {
      case "state":
        this.#hasInitialState = true;
        this.observer.described(message.state, message.capabilities);
        return this.#pending.get(INITIAL_STATE_ID)?.resolve();
      case "change":
        return this.observer.changed(message.change);
      case "event":
        return this.observer.happened(message.event);
      case "result":
        return this.#pending.get(message.id)?.resolve();
      case "error":
        return this.#pending.get(message.id)?.reject(fromErrorBody(message));
    }
  }

  #rejectAll(error: CameraError): void {
    for (const pending of this.#pending.values()) pending.reject(error);
  }
}
