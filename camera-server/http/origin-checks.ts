import type { IncomingHttpHeaders } from "node:http";
import { isIP } from "node:net";

/** Names that public DNS does not serve, so that no other site can point them at this machine. */
const LOCAL_NAME = /^[^.]+$|\.(local|localhost|localdomain|lan|home|internal|home\.arpa)$/;

function urlOf(text: string | undefined): URL | undefined {
  return text !== undefined && URL.canParse(text) ? new URL(text) : undefined;
}

/** A page can choose `Accept`, and hide `Referer`, but cannot change `User-Agent` without sending `Origin`. */
export function isBrowser(headers: IncomingHttpHeaders): boolean {
  if ((headers.origin ?? headers.referer ?? headers["sec-fetch-site"]) !== undefined) return true;
  return /^Mozilla\/.*(AppleWebKit|Gecko)/.test(headers["user-agent"] ?? "");
}

export function asksForPage(headers: IncomingHttpHeaders): boolean {
  return headers.upgrade === undefined && (headers.accept?.includes("text/html") ?? false);
}

/** Whether another site's page may have started this request. */
export function isForeign(headers: IncomingHttpHeaders, trusted: readonly string[]): boolean {
  const initiator = urlOf(headers.origin ?? headers.referer);
  if (initiator && trusted.includes(initiator.origin)) return false;
  const site = headers["sec-fetch-site"];
  if (site !== undefined) return site !== "same-origin" && site !== "none";
  if (initiator) return initiator.host !== urlOf(`${initiator.protocol}//${headers.host ?? ""}`)?.host;
  // Over plain HTTP there is no Sec-Fetch-Site. Our own pages always send Origin or Referer.
  return isBrowser(headers);
}

/**
 * A page is not told why its WebSocket was refused, and Chromium sends no Sec-Fetch-Site on one, so behind a proxy
 * only the sockets may fail. Our pages find out with a plain request that names their origin in this header.
 */
export function asksAsForeignSocket(headers: IncomingHttpHeaders, trusted: readonly string[]): boolean {
  const origin = headers["swivelcam-socket-origin"];
  return typeof origin === "string" && isForeign({ origin, host: headers.host }, trusted);
}

/** DNS rebinding: a site that points its own name at this machine looks like one of our own pages. */
export function mayBeRebound(headers: IncomingHttpHeaders, trusted: readonly string[]): boolean {
  // Checked for every client, since a page can make its requests look like those of a script.
  const name = urlOf(`http://${headers.host ?? "localhost"}`)?.hostname.replace(/\.$/, "") ?? "";
  if (isIP(name) || name.startsWith("[") || LOCAL_NAME.test(name)) return false;
  return !trusted.some((origin) => new URL(origin).hostname === name);
}

/** A click on this page repeats the request, now with our own address as its referrer. */
export function confirmationPage(url: string): string {
  const query = url.includes("?") ? url.slice(url.indexOf("?")) : "?";
  const text = query.replace(/[&<>"']/g, (character) => `&#${character.charCodeAt(0)};`);
  return `<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width">
<title>Change the camera?</title>
<body style="font: 1.1rem/1.5 system-ui; max-width: 36rem; margin: 3rem auto; padding: 0 1rem; overflow-wrap: anywhere">
<h1>Change the camera?</h1>
<p>Another site may have sent you here, so nothing has changed yet. The request is:</p>
<p><code>${text}</code></p>
<p><a href="${text}">Yes, apply it</a></p>
`;
}
