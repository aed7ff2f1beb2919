import type { Capabilities } from "../../../core/protocol/capabilities";
import type { Command } from "../../../core/protocol/commands";
import type { ControlName, ControlValue } from "../../../core/protocol/controls";
import type { CameraState } from "../../../core/protocol/state";
import { Backoff } from "../../../core/util/backoff";
import { LoginError, OriginError, WaitError, explainUnopenedSocket, openSocket, request } from "./http";
import { readMessage } from "./socket-messages";
import type { Message, PageEvent } from "./socket-messages";

const IDLE_TIMEOUT_MS = 5000;

export type Change = Partial<Record<ControlName, ControlValue>>;
export type Phase = "connecting" | "connected" | "lost" | "logged out";

interface Topics {
  /** The state or the phase has changed. */
  state: undefined;
  capabilities: undefined;
  /** Also after each outage. */
  connected: undefined;
  event: PageEvent;
}

/** The camera's state from `/api/ws`. It reconnects by itself. */
export class CameraSocket {
  phase: Phase = "connecting";
  /** Why the connection is lost, where more is known than that. */
  reason: string | undefined;
  state: Partial<CameraState> = {};
  capabilities: Capabilities = { dialect: "", model: "", controls: {}, commands: [] };

  readonly #listeners: { [Topic in keyof Topics]: ((detail: Topics[Topic]) => void)[] } = {
    state: [],
    capabilities: [],
    connected: [],
    event: [],
  };
  readonly #backoff = new Backoff(500, 4000);
  readonly #waiting = new Map<number, { resolve(): void; reject(error: Error): void }>();
  #socket: WebSocket | undefined;
  #watchdog: number | undefined;
  #lastId = 0;
  /** Sockets in a row that have not opened. */
  #failedOpens = 0;

  constructor() {
    this.#open();
  }

  on<Topic extends keyof Topics>(topic: Topic, listener: (detail: Topics[Topic]) => void): void {
    this.#listeners[topic].push(listener);
  }

  has(name: ControlName): boolean {
    return name in this.capabilities.controls;
  }

  set(change: Change): Promise<void> {
    return this.#request({ type: "set", change });
  }

  command(command: Command): Promise<void> {
    return this.#request({ type: "command", command });
  }

  #request(message: object): Promise<void> {
    if (this.phase !== "connected") return Promise.reject(new Error("There is no connection to the camera."));
    const id = ++this.#lastId;
    this.#socket?.send(JSON.stringify({ ...message, id }));
    return new Promise((resolve, reject) => this.#waiting.set(id, { resolve, reject }));
  }

  #emit<Topic extends keyof Topics>(topic: Topic, detail: Topics[Topic]): void {
    for (const listener of this.#listeners[topic]) listener(detail);
  }

  #open(): void {
    const socket = (this.#socket = openSocket("api/ws"));
    this.#failedOpens++;
    socket.onopen = () => (this.#failedOpens = 0);
    socket.onmessage = ({ data }) => {
      this.#resetWatchdog();
      const message = readMessage(data);
      if (message) this.#receive(message);
    };
    socket.onclose = () => this.#onDisconnect();
    this.#resetWatchdog();
  }

  /** Detects a dead connection. Browsers hide WebSocket pings, so this sends text, which the server always answers. */
  #resetWatchdog(): void {
    clearTimeout(this.#watchdog);
    this.#watchdog = window.setTimeout(() => {
      if (this.#socket?.readyState === WebSocket.OPEN) this.#socket.send("ping");
      this.#watchdog = window.setTimeout(() => this.#onDisconnect(), IDLE_TIMEOUT_MS);
    }, IDLE_TIMEOUT_MS);
  }

  #receive(message: Message): void {
    switch (message.type) {
      case "state": {
        const isNew = this.phase !== "connected";
        this.phase = "connected";
        this.reason = undefined;
        this.state = message.state;
        this.capabilities = message.capabilities;
        this.#backoff.reset();
        this.#emit("capabilities", undefined);
        this.#emit("state", undefined);
        if (isNew) this.#emit("connected", undefined);
        break;
      }
      case "change":
        this.state = { ...this.state, ...message.change };
        this.#emit("state", undefined);
        break;
      case "event":
        this.#emit("event", message.event);
        break;
      default:
        if (message.type === "result") this.#waiting.get(message.id)?.resolve();
        else this.#waiting.get(message.id)?.reject(new Error(message.message));
        this.#waiting.delete(message.id);
    }
  }

  #onDisconnect(): void {
    clearTimeout(this.#watchdog);
    if (this.#socket) {
      this.#socket.onmessage = this.#socket.onclose = null;
      this.#socket.close();
    }
    for (const waiter of this.#waiting.values())
      waiter.reject(new Error("The connection was lost before the camera answered."));
    this.#waiting.clear();
    this.#setPhase("lost");
    this.#retry();
  }

  #retry(waitMs = 0): void {
    setTimeout(() => void this.#reconnect(), waitMs + this.#backoff.next());
  }

  /** A plain request goes first: it tells a refused login from an outage, and renews the cookie that Safari needs. */
  async #reconnect(): Promise<void> {
    try {
      await request("api/access");
      this.reason = await explainUnopenedSocket(this.#failedOpens, "api/access");
      this.#open();
    } catch (error) {
      this.reason = error instanceof OriginError || error instanceof WaitError ? error.message : undefined;
      if (error instanceof LoginError) {
        this.#setPhase("logged out");
        return;
      }
      this.#retry(error instanceof WaitError ? error.ms : 0);
    }
    this.#setPhase("lost");
  }

  #setPhase(phase: Phase): void {
    this.phase = phase;
    this.#emit("state", undefined);
  }
}
