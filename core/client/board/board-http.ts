import type { Frame } from "../../camera";
import { RefusedError, UnsupportedError } from "../../errors";
import { MAX_FRAME_BYTES } from "../../jpeg/jpeg";
import { TaskQueue } from "../../util/task-queue";
import { notACamera } from "../failures";
import { fetchJpeg } from "../http-pictures";
import type { Status } from "../link";
import { readAll } from "../transport";
import type { RequestOptions, Transport } from "../transport";
import { isRecord } from "../../util/is-record";

/** A board whose clock is not set takes 5 s over `/status`. */
const STATUS_TIMEOUT_MS = 8000;
/** A board that reboots may never answer. */
const REBOOT_TIMEOUT_MS = 1500;

export const BOARD_QUEUE = {
  maxWaiting: 128,
  whenFull: "Too many requests are waiting for the board. Send them more slowly.",
};

export function fetchStatus(transport: Transport, base: URL, options: RequestOptions = {}): Promise<Status> {
  const timeoutMs = Math.min(transport.timeoutMs, STATUS_TIMEOUT_MS);
  return transport.read(new URL("status", base), { timeoutMs, ...options }, async ({ contentType, body }) => {
    // Some servers answer every path with their endless stream.
    const bytes = contentType.startsWith("multipart/") ? "" : await readAll(body, MAX_FRAME_BYTES);
    try {
      const status: unknown = JSON.parse(bytes.toString());
      if (isRecord(status)) return status;
    } catch {
      // Reported below.
    }
    throw notACamera(transport.host, "its /status is not JSON");
  });
}

/** The requests to a board's control port, one at a time. */
export class BoardHttp {
  readonly #queue = new TaskQueue(BOARD_QUEUE);
  readonly #lifetime = new AbortController();
  readonly #options = { signal: this.#lifetime.signal };

  constructor(
    private readonly transport: Transport,
    private readonly base: URL,
  ) {}

  status(): Promise<Status> {
    return this.#queue.run(() => fetchStatus(this.transport, this.base, this.#options), "status");
  }

  capture(): Promise<Frame> {
    return this.#queue.run(() => fetchJpeg(this.transport, new URL("capture", this.base), this.#options));
  }

  /** Drops a value of the same variable that is still waiting. */
  set(variable: string, value: number): Promise<void> {
    return this.request(`control?var=${variable}&val=${value}`, variable, variable);
  }

  /** For a variable that triggers an action, so that no call is dropped. */
  sendCommand(variable: string, value: string): Promise<void> {
    return this.request(`control?var=${variable}&val=${encodeURIComponent(value)}`, variable);
  }

  async reboot(): Promise<void> {
    const url = new URL("control?var=reboot&val=1", this.base);
    const options = { ...this.#options, timeoutMs: REBOOT_TIMEOUT_MS };
    await this.status(); // A rebooting board may not answer, so first check that it is reachable.
    await this.#queue.run(() => this.transport.get(url, options)).catch(() => undefined);
  }

  async request(path: string, parameter: string, key?: string): Promise<void> {
    try {
      await this.#queue.run(() => this.transport.get(new URL(path, this.base), this.#options), key);
    } catch (error) {
      if (!(error instanceof UnsupportedError)) throw error;
      // Boards answer with a bare error status, and never say why.
      throw new RefusedError(
        `The board refused ${parameter}. Its sensor or firmware may not take that value.`,
        {
          parameter,
          cause: error,
        },
      );
    }
  }

  close(): void {
    this.#lifetime.abort();
  }
}
