import type { Capabilities } from "../../../core/protocol/capabilities";
import type { Command } from "../../../core/protocol/commands";
import type { ControlName, ControlValue } from "../../../core/protocol/controls";
import type { CameraState } from "../../../core/protocol/state";
import { Backoff } from "../../../core/util/backoff";
import { LoginError, OriginError, WaitError, explainUnopenedSocket, openSocket, request } from "./http";
import { readMessage } from "./socket-messages";
import type { Message, PageEvent } from "./socket-messages";

const QUIET_MS = 5000;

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

/** The camera as `/api/ws` tells it. It connects again by itself. */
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
  #unopened = 0;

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
    return this.#ask({ type: "set", change });
  }

  command(command: Command): Promise<void> {
    return this.#ask({ type: "command", command });
  }

  #ask(message: object): Promise<void> {
    if (this.phase !== "connected") return Promise.reject(new Error("There is no connection to the camera."));
    const id = ++this.#lastId;
    this.#socket?.send(JSON.stringify({ ...message, id }));
    return new Promise((resolve, reject) => this.#waiting.set(id, { resolve, reject }));
  }

  #tell<Topic extends keyof Topics>(topic: Topic, detail: Topics[Topic]): void {
    for (const listener of this.#listeners[topic]) listener(detail);
  }

  #open(): void {
    const socket = (this.#socket = openSocket("api/ws"));
    this.#unopened++;
    socket.onopen = () => (this.#unopened = 0);
    socket.onmessage = ({ data }) => {
      this.#expectLife();
      const message = readMessage(data);
      if (message) this.#receive(message);
    };
    socket.onclose = () => this.#lose();
    this.#expectLife();
  }

  /** A page cannot see pings, and a dead network closes nothing. The server answers any text, if only to refuse it. */
  #expectLife(): void {
    clearTimeout(this.#watchdog);
    this.#watchdog = window.setTimeout(() => {
      if (this.#socket?.readyState === WebSocket.OPEN) this.#socket.send("ping");
      this.#watchdog = window.setTimeout(() => this.#lose(), QUIET_MS);
    }, QUIET_MS);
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
        this.#tell("capabilities", undefined);
        this.#tell("state", undefined);
        if (isNew) this.#tell("connected", undefined);
        break;
      }
      case "change":
        this.state = { ...this.state, ...message.change };
        this.#tell("state", undefined);
        break;
      case "event":
        this.#tell("event", message.event);
        break;
      default:
        if (message.type === "result") this.#waiting.get(message.id)?.resolve();
        else this.#waiting.get(message.id)?.reject(new Error(message.message));
        this.#waiting.delete(message.id);
    }
  }

  #lose(): void {
    clearTimeout(this.#watchdog);
    if (this.#socket) {
      this.#socket.onmessage = this.#socket.onclose = null;
      this.#socket.close();
    }
    for (const waiter of this.#waiting.values())
      waiter.reject(new Error("The connection was lost before the camera answered."));
    this.#waiting.clear();
    this.#enter("lost");
    this.#retry();
  }

  #retry(waitMs = 0): void {
    setTimeout(() => void this.#reconnect(), waitMs + this.#backoff.next());
  }

  /** A plain request goes first: it tells a refused login from an outage, and renews the cookie that Safari needs. */
  async #reconnect(): Promise<void> {
    try {
      await request("api/access");
      this.reason = await explainUnopenedSocket(this.#unopened, "api/access");
      this.#open();
    } catch (error) {
      this.reason = error instanceof OriginError || error instanceof WaitError ? error.message : undefined;
      if (error instanceof LoginError) {
        this.#enter("logged out");
        return;
      }
      this.#retry(error instanceof WaitError ? error.ms : 0);
    }
    this.#enter("lost");
  }

  #enter(phase: Phase): void {
    this.phase = phase;
    this.#tell("state", undefined);
  }
}
