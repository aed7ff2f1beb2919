import type { LinkContext } from "../link";

/**
 * Where a board with a second port streams. Only the port is taken from what the board says of itself: the host
 * that it knows is wrong behind a router. Behind a proxy's path there is no second port, and `stream` is assumed.
 */
export function streamUrlOf({ base, given }: LinkContext, path: string, reported?: unknown): URL {
  if (given.port !== base.port) return new URL(path, given);
  if (base.pathname !== "/" || base.protocol === "https:") return new URL("stream", base);
  const url = new URL(path, base);
  const reportedPort = typeof reported === "string" && URL.canParse(reported) ? new URL(reported).port : "";
  const isUsual = reportedPort === "" || reportedPort === "81";
  url.port = isUsual ? String(Number(base.port || 80) + 1) : reportedPort;
  return url;
}
