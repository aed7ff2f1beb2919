import { Agent } from "undici";
import { WebSocket } from "ws";
import { UnavailableError, UnreachableError } from "../errors";
import type { CameraError } from "../errors";
import { MAX_FRAME_BYTES } from "../media/jpeg";
import { bytesOf, keepAlive } from "../util/sockets";
import type { Login } from "./address";
import { networkFailure, silence, statusFailure } from "./failures";

const CONNECT_TIMEOUT_MS = 4000;
const HEARTBEAT = { tickMs: 1000, patience: 4 };
const MAX_ERROR_BYTES = 64 * 1024;

export interface SocketHandlers {
  opened?(): void;
  message(data: Buffer): void;
  /** Called once, unless the socket is closed through its handle. */
  closed(error: CameraError): void;
}

export interface SocketHandle {
  send(data: string | Buffer): void;
  close(): void;
}

/** HTTP requests and WebSockets to one camera, with its login, deadlines and typed errors. */
export class Transport {
  readonly #agent = new Agent({ connect: { timeout: CONNECT_TIMEOUT_MS } });
  /** The way to end each open socket. */
  readonly #sockets = new Set<(error: CameraError) => void>();
  readonly #headers: Record<string, string> = {};

  constructor(
    private readonly base: URL,
    login: Login | undefined,
    readonly timeoutMs: number,
  ) {
    if (!login) return;
    this.#headers.authorization = `Basic ${Buffer.from(`${login.username}:${login.password}`).toString("base64")}`;
  }

  get host(): string {
    return this.base.host;
  }

  /** The body of a successful GET. `path` is relative to the camera's address. */
  async get(path: string): Promise<Buffer> {
    const { origin, pathname, search } = new URL(path, this.base);
    const signal = AbortSignal.timeout(this.timeoutMs);
    try {
      const request = { origin, path: pathname + search, method: "GET", headers: this.#headers, signal };
      const response = await this.#agent.request(request);
      const body = await readAll(response.body, MAX_FRAME_BYTES);
      if (response.statusCode !== 200) throw statusFailure(this.host, response.statusCode, body);
      return body;
    } catch (error) {
      throw signal.aborted ? silence(this.host, this.timeoutMs) : networkFailure(this.host, error);
    }
  }

  socket(path: string, handlers: SocketHandlers): SocketHandle {
    const socket = new WebSocket(new URL(path, this.base), {
      headers: this.#headers,
      maxPayload: MAX_FRAME_BYTES,
      perMessageDeflate: false,
    });
    const handle: SocketHandle = {
      send: (data) => {
        if (socket.readyState === socket.OPEN) socket.send(data);
      },
      close: () => {
        clearTimeout(handshake);
        if (this.#sockets.delete(fail)) socket.terminate();
      },
    };
    const fail = (error: CameraError): void => {
      if (!this.#sockets.has(fail)) return;
      handle.close();
      handlers.closed(error);
    };
    const handshakeMs = Math.min(this.timeoutMs, CONNECT_TIMEOUT_MS);
    const handshake = setTimeout(() => fail(silence(this.host, handshakeMs)), handshakeMs);
    this.#sockets.add(fail);

    socket.on("upgrade", (response) => keepAlive(socket, response.socket, HEARTBEAT));
    socket.on("open", () => {
      clearTimeout(handshake);
      handlers.opened?.();
    });
    socket.on("message", (data) => {
      if (this.#sockets.has(fail)) handlers.message(bytesOf(data));
    });
    socket.on("unexpected-response", (_request, response) => {
      void readAll(response, MAX_ERROR_BYTES)
        .catch(() => Buffer.alloc(0))
        .then((body) => fail(statusFailure(this.host, response.statusCode ?? 0, body)));
    });
    socket.on("error", (error) => fail(networkFailure(this.host, error)));
    socket.on("close", () =>
      fail(new UnreachableError(`The connection to the camera at ${this.host} was lost.`)),
    );
    return handle;
  }

  async close(): Promise<void> {
    for (const fail of this.#sockets) fail(new UnreachableError("The client has been closed."));
    await this.#agent.destroy();
  }
}

async function readAll(body: AsyncIterable<Buffer>, maxBytes: number): Promise<Buffer> {
  const chunks: Buffer[] = [];
  let size = 0;
  for await (const chunk of body) {
    size += chunk.length;
    if (size > maxBytes) throw new UnavailableError(`The camera's answer is longer than ${maxBytes} bytes.`);
    chunks.push(chunk);
  }
  return Buffer.concat(chunks, size);
}
