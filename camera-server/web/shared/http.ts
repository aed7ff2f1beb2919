import { retryAfterMs } from "../../../core/util/retry-after";
import { isText, optional, shape } from "./check";
import type { Check } from "./check";

const DEADLINE_MS = 20_000;
const isError = shape({ message: isText, parameter: optional(isText) });

type Query = Record<string, string | number | undefined>;
interface Options {
  method?: "POST" | "PATCH" | "PUT" | "DELETE";
  query?: Query;
  body?: object;
  headers?: Record<string, string>;
}

/** The login was refused. Do not retry: the server would count it as password guessing. */
export class LoginError extends Error {}

/** The server does not count this page's address as its own, as behind a reverse proxy. */
export class OriginError extends Error {
  constructor() {
    super(
      `The camera does not trust this address. If it is your reverse proxy, start the server with\n--trust-origin ${location.origin}`,
    );
  }
}

/** The server has said how long to wait before the next try. */
export class WaitError extends Error {
  constructor(
    message: string,
    readonly ms: number,
  ) {
    super(message);
  }
}

/** An address beside this page, which a proxy may serve under any path. */
export function urlOf(path: string, query: Query = {}): string {
  const url = new URL(path, location.href);
  // fetch refuses an address with a login in it.
  url.username = url.password = "";
  for (const [name, value] of Object.entries(query))
    if (value !== undefined) url.searchParams.set(name, String(value));
  return url.href;
}

export function openSocket(path: string, query?: Query): WebSocket {
  return new WebSocket(urlOf(path, query).replace(/^http/, "ws"));
}

/** Throws the server's error message if it refuses. */
export async function request(path: string, options: Options = {}): Promise<Response> {
  const { method, query, body, headers } = options;
  const response = await fetch(urlOf(path, query), {
    method,
    cache: "no-store",
    signal: AbortSignal.timeout(DEADLINE_MS),
    headers: { ...headers, ...(body && { "content-type": "application/json" }) },
    body: body && JSON.stringify(body),
  }).catch(() => {
    throw new Error("The camera does not answer.");
  });
  if (response.ok) return response;
  const error: unknown = await response.json().catch(() => undefined);
  const message = isError(error) ? error.message : `The server answered with status ${response.status}.`;
  if (response.status === 401) throw new LoginError(message);
  if (response.status === 403 && isError(error) && error.parameter === "origin") throw new OriginError();
  const waitMs = retryAfterMs(response.status, response.headers.get("retry-after"));
  throw waitMs > 0 ? new WaitError(message, waitMs) : new Error(message);
}

/**
 * Why a socket has failed to open `failures` times in a row, if that can be told. A browser hides the refusal
 * itself, so this asks the server at `path` whether it would take a socket from this page.
 */
export async function explainUnopenedSocket(
  failures: number,
  path: string,
  query?: Query,
): Promise<string | undefined> {
  if (failures === 0) return undefined;
  try {
    await request(path, { query, headers: { "swivelcam-socket-origin": location.origin } });
  } catch (error) {
    return error instanceof OriginError ? error.message : undefined;
  }
  // The first failure may have been a server that was just starting.
  if (failures === 1) return undefined;
  return "The camera answers, but its WebSocket does not open. A reverse proxy must pass on WebSockets.";
}

export async function requestJson<Value>(
  path: string,
  check: Check<Value>,
  options?: Options,
): Promise<Value> {
  const answer: unknown = await (await request(path, options)).json().catch(() => undefined);
  if (check(answer)) return answer;
  throw new Error(`This page does not understand the answer of ${path}. Reload it.`);
}
