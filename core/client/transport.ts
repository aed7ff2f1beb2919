import type { Readable } from "node:stream";
import { Agent } from "undici";
import { WebSocket } from "ws";
import { UnavailableError, UnreachableError, toCameraError } from "../errors";
import type { CameraError } from "../errors";
import { MAX_FRAME_BYTES } from "../jpeg/jpeg";
import { bytesOf, keepAlive } from "../util/sockets";
import type { Login } from "./address";
import { Authorization } from "./authorization";
import { networkFailure, silence, statusFailure } from "./failures";
import { RetryPause } from "./retry-pause";

const CONNECT_TIMEOUT_MS = 4000;
const HEARTBEAT = { tickMs: 1000, maxSilentTicks: 4 };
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

export interface RequestOptions {
  signal?: AbortSignal;
  timeoutMs?: number;
  /** Never sends the login. */
  anonymous?: boolean;
}

export interface Answer {
  contentType: string;
  body: Readable;
}

/** HTTP requests and WebSockets to one camera, with its login, deadlines and typed errors. It obeys `Retry-After`. */
export class Transport {
  // No connection is kept for reuse: after a power cut it would swallow the next request.
  readonly #agent = new Agent({ connect: { timeout: CONNECT_TIMEOUT_MS }, pipelining: 0 });
  /** The way to end each open socket. */
  readonly #sockets = new Set<(error: CameraError) => void>();
  readonly #authorization: Authorization;
  readonly #pause = new RetryPause();

  constructor(
    readonly host: string,
    login: Login | undefined,
    readonly timeoutMs: number,
  ) {
    this.#authorization = new Authorization(login);
  }

  /** How much longer the camera has asked to be left alone. Until then, new requests and sockets fail unsent. */
  get pauseMs(): number {
    return this.#pause.remainingMs;
  }

  /** The body of a successful GET. */
  get(url: URL, options: RequestOptions = {}): Promise<Buffer> {
    return this.read(url, options, ({ body }) => readAll(body, MAX_FRAME_BYTES));
  }

  /** Runs `use` on the answer to a GET, all within the deadline, and then drops what is left of it. */
  async read<Result>(
    url: URL,
    options: RequestOptions,
    use: (answer: Answer) => Promise<Result> | Result,
  ): Promise<Result> {
    const { timeoutMs = this.timeoutMs, signal, anonymous } = options;
    const request = new AbortController();
    const cancel = (): void => request.abort();
    const deadline = setTimeout(() => request.abort(silence(this.host, timeoutMs)), timeoutMs);
    signal?.addEventListener("abort", cancel);
    try {
      signal?.throwIfAborted();
      return await use(await this.open(url, request.signal, anonymous));
    } catch (error) {
      throw networkFailure(this.host, request.signal.aborted ? request.signal.reason : error);
    } finally {
      clearTimeout(deadline);
      signal?.removeEventListener("abort", cancel);
      cancel();
    }
  }

  /** Begins a GET and answers a login challenge. It has no deadline: the caller must abort `signal`. */
  async open(url: URL, signal: AbortSignal, anonymous = false): Promise<Answer> {
    const path = url.pathname + url.search;
    try {
      for (let isFirstTry = true; ; isFirstTry = false) {
        if (this.#pause.error) throw this.#pause.error;
        const sent = anonymous ? {} : this.#authorization.headersFor(path);
        const answer = await this.#agent.request({
          origin: url.origin,
          path,
          method: "GET",
          headers: sent,
          signal,
        });
        const { statusCode, headers, body } = answer;
        body.on("error", () => undefined); // Whoever reads it hears of the failure too.
        if (statusCode === 200)
          return { contentType: String(headers["content-type"] ?? "").toLowerCase(), body };
        const explanation = await readAll(body, MAX_ERROR_BYTES).catch(() => Buffer.alloc(0));
        const mayRetry = statusCode === 401 && isFirstTry && !anonymous;
        if (!mayRetry || !this.#authorization.learn(headers["www-authenticate"])) {
          const error = statusFailure(this.host, statusCode, explanation);
          // An anonymous request asks another port, which may be no part of this camera.
          if (!anonymous) this.#pause.note(statusCode, headers["retry-after"], error);
          throw error;
        }
      }
    } catch (error) {
      throw networkFailure(this.host, error);
    }
  }

  /** Never throws, since timers call it: every failure goes to `handlers.closed`, after this has returned. */
  socket(url: URL, handlers: SocketHandlers): SocketHandle {
    if (this.#pause.error) return this.#failedSocket(this.#pause.error, handlers);
    try {
      return this.#openSocket(url, handlers);
    } catch (error) {
      return this.#failedSocket(networkFailure(this.host, error), handlers);
    }
  }

  async close(): Promise<void> {
    for (const fail of this.#sockets) fail(new UnreachableError("The client has been closed."));
    await this.#agent.destroy();
  }

  #failedSocket(error: CameraError, handlers: SocketHandlers): SocketHandle {
    const report = setImmediate(() => handlers.closed(error));
    return { send: () => undefined, close: () => clearImmediate(report) };
  }

  #openSocket(url: URL, handlers: SocketHandlers): SocketHandle {
    const socket = new WebSocket(url, {
      headers: this.#authorization.headersFor(url.pathname),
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
      try {
        if (this.#sockets.has(fail)) handlers.message(bytesOf(data));
      } catch (error) {
        fail(toCameraError(error)); // Such as no memory for a frame.
      }
    });
    socket.on("unexpected-response", (_request, response) => {
      void readAll(response, MAX_ERROR_BYTES)
        .catch(() => Buffer.alloc(0))
        .then((body) => {
          const { statusCode = 0, headers } = response;
          const error = statusFailure(this.host, statusCode, body);
          this.#pause.note(statusCode, headers["retry-after"], error);
          fail(error);
        });
    });
    socket.on("error", (error) => fail(networkFailure(this.host, error)));
    socket.on("close", () =>
      fail(new UnreachableError(`The connection to the camera at ${this.host} was lost.`)),
    );
    return handle;
  }
}

export async function readAll(body: AsyncIterable<Buffer>, maxBytes: number): Promise<Buffer> {
  const chunks: Buffer[] = [];
  let size = 0;
  for await (const chunk of body) {
    size += chunk.length;
    if (size > maxBytes) throw new UnavailableError(`The camera's answer is longer than ${maxBytes} bytes.`);
    chunks.push(chunk);
  }
  return Buffer.concat(chunks, size);
}
