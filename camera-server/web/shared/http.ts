import { isText, shape } from "./check";
import type { Check } from "./check";

const DEADLINE_MS = 20_000;
const isError = shape({ message: isText });

type Query = Record<string, string | number | undefined>;
interface Options {
  method?: "POST" | "PATCH" | "PUT" | "DELETE";
  query?: Query;
  body?: object;
}

/** Trying again would only count as guessing. */
export class LoginError extends Error {}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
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

/** Throws the server's own words if it refuses. */
export async function request(path: string, options: Options = {}): Promise<Response> {
  const { method, query, body } = options;
  const response = await fetch(urlOf(path, query), {
    method,
    cache: "no-store",
    signal: AbortSignal.timeout(DEADLINE_MS),
    ...(body && { headers: { "content-type": "application/json" }, body: JSON.stringify(body) }),
  }).catch(() => {
    throw new Error("The camera does not answer.");
  });
  if (response.ok) return response;
  const error: unknown = await response.json().catch(() => undefined);
  const message = isError(error) ? error.message : `The server answered with status ${response.status}.`;
  throw response.status === 401 ? new LoginError(message) : new Error(message);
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
