import { toCameraError } from "../errors";
import type { CameraError } from "../errors";
import type { Address } from "./address";
import { fetchStatus } from "./board/board-http";
import { BoardMemory } from "./board/memory";
import { abratchik } from "./dialects/abratchik";
import { easytarget } from "./dialects/easytarget";
import { espressif } from "./dialects/espressif";
import { connectToPlainUrl } from "./dialects/plain";
import { swivelcam } from "./dialects/swivelcam-server";
import { notACamera } from "./failures";
import type { Dialect, Link, LinkContext, LinkObserver, Status } from "./link";
import type { Transport } from "./transport";

/** In the order in which they are tried: each one's `/status` also passes for those after it. */
const DIALECTS: readonly Dialect[] = [swivelcam, abratchik, easytarget, espressif];
const NEIGHBOUR_TIMEOUT_MS = 3000;

const dialectOf = (status: Status): Dialect | undefined =>
  DIALECTS.find((dialect) => dialect.recognises(status));

/** Finds out what is at an address, and connects to it. */
export class LinkFinder {
  readonly #context: LinkContext;
  /** Once a camera has shown its controls, a hiccup must not demote it to a plain picture. */
  #hasControls = false;

  constructor({ base, given }: Address, transport: Transport, observer: LinkObserver) {
    this.#context = { transport, base, given, observer, memory: new BoardMemory() };
  }

  async connect(): Promise<Link> {
    if (!this.#hasControls) await this.#moveToControlPort();
    const context = this.#context;
    const status = await fetchStatus(context.transport, context.base).catch(toCameraError);
    if (status instanceof Error) return this.#connectToPlainUrl(status);
    const dialect = dialectOf(status);
    if (!dialect)
      return this.#connectToPlainUrl(notACamera(context.transport.host, "its /status is of no known kind"));
    this.#hasControls = true;
    return dialect.connect(context, status);
  }

  async #connectToPlainUrl(failure: CameraError): Promise<Link> {
    const { base, given } = this.#context;
    const wantsLogin = failure.code === "unauthorized" || failure.code === "forbidden";
    // A stream may be open, or carry a token, where the rest of the camera wants a login.
    const isWorthATry =
      failure.code === "unsupported" ||
      failure.code === "refused" ||
      (wantsLogin && given.href !== base.href);
    if (this.#hasControls || !isWorthATry) throw failure;
    return connectToPlainUrl(this.#context).catch((error: unknown) => {
      throw wantsLogin ? failure : error;
    });
  }

  /** Port 81 is usually a board's stream, and asking it anything hangs while someone watches. */
  async #moveToControlPort(): Promise<void> {
    const { transport, base } = this.#context;
    if (!base.port.endsWith("81") || base.pathname !== "/") return;
    const neighbour = new URL(base);
    neighbour.port = String(Number(base.port) - 1);
    const options = { anonymous: true, timeoutMs: NEIGHBOUR_TIMEOUT_MS };
    const dialect = await fetchStatus(transport, neighbour, options).then(dialectOf, () => undefined);
    if (dialect?.streamsOnNextPort) this.#context.base = neighbour;
  }
}
