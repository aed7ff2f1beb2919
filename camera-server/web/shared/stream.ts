import { Backoff } from "../../../core/util/backoff";
import { explainUnopenedSocket, openSocket } from "./http";
import type { Screen } from "./screen";

const STALE_MS = 4000;
const RECONNECT_AFTER_MS = 10_000;
const WAITING = "Waiting for the picture…";

/**
 * Keeps a screen live while the tab is in view. It reads `/ws`, because an `<img>` of `/stream` does not tell
 * when it has stalled, and takes one of the six connections that a browser allows itself.
 */
export class Stream {
  readonly #backoff = new Backoff(500, 4000);
  #socket: WebSocket | undefined;
  #timer: number | undefined;
  #pauseReason: string | undefined = "Connecting…";
  #newest: Blob | undefined;
  #drawing = false;
  /** Sockets in a row that have not opened, and why. */
  #failedOpens = 0;
  #refusal: string | undefined;

  constructor(
    private readonly screen: Screen,
    private readonly token?: string,
  ) {
    document.addEventListener("visibilitychange", () => this.#restart());
    this.#restart();
  }

  /** Pauses the stream and shows `reason`. Without a reason, resumes it. */
  setPauseReason(reason: string | undefined): void {
    if (reason === this.#pauseReason) return;
    this.#pauseReason = reason;
    this.#restart();
  }

  #restart(): void {
    this.#stop();
    if (this.#pauseReason !== undefined || document.hidden) return;
    const socket = (this.#socket = openSocket("ws", { token: this.token }));
    this.#failedOpens++;
    socket.onopen = () => {
      this.#failedOpens = 0;
      this.#refusal = undefined;
      socket.send("s");
    };
    socket.onmessage = ({ data }) => {
      if (!(data instanceof Blob)) return;
      this.#backoff.reset();
      this.#resetWatchdog();
      this.#newest = data;
      if (!this.#drawing) void this.#draw();
    };
    socket.onclose = () => {
      this.#stop();
      this.#timer = window.setTimeout(() => this.#restart(), this.#backoff.next());
      void this.#explain();
    };
    this.#resetWatchdog();
  }

  async #explain(): Promise<void> {
    const refusal = await explainUnopenedSocket(this.#failedOpens, "info", { token: this.token });
    if (this.#failedOpens === 0) return;
    this.#refusal = refusal;
    this.screen.showMessage(this.#pauseReason ?? refusal ?? WAITING);
  }

  #stop(): void {
    clearTimeout(this.#timer);
    if (this.#socket) {
      this.#socket.onmessage = this.#socket.onclose = null;
      this.#socket.close();
    }
    this.#socket = this.#newest = undefined;
    this.screen.showMessage(this.#pauseReason ?? this.#refusal ?? WAITING);
  }

  #resetWatchdog(): void {
    clearTimeout(this.#timer);
    this.#timer = window.setTimeout(() => {
      this.screen.showMessage(WAITING);
      this.#timer = window.setTimeout(() => this.#restart(), RECONNECT_AFTER_MS);
    }, STALE_MS);
  }

  /** A slow phone skips to the newest frame. */
  async #draw(): Promise<void> {
    this.#drawing = true;
    for (let frame = this.#newest; frame; frame = this.#newest) {
      this.#newest = undefined;
      await this.screen.draw(frame).then(
        () => this.#socket && this.screen.showMessage(""),
        () => this.screen.showMessage("The camera sends a picture that cannot be shown."),
      );
    }
    this.#drawing = false;
  }
}
