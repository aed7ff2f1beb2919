import { createHash, randomBytes } from "node:crypto";
import { createServer } from "node:http";
import { setTimeout as sleep } from "node:timers/promises";

const md5 = (...parts) => createHash("md5").update(parts.join(":")).digest("hex");

export function reply(response, status, body = "", type = "text/html") {
  response.writeHead(status, {
    "content-type": type,
    "access-control-allow-origin": "*",
    connection: "close",
  });
  response.end(body);
}

export const replyJson = (response, value) => reply(response, 200, JSON.stringify(value), "application/json");

/** An HTTP server that notes its requests. Those to a control port are counted and take a moment. */
export function serve(board, route, { isControl = true, maxHeaderSize } = {}) {
  return createServer({ maxHeaderSize }, async (request, response) => {
    board.requests.push(request.url);
    if (isControl) {
      board.mostConcurrent = Math.max(board.mostConcurrent, ++board.concurrent);
      await sleep(board.options.latencyMs ?? 3);
      board.concurrent--;
    }
    if (!request.socket.destroyed) route(new URL(request.url, "http://board"), response, request);
  });
}

/** Checks the login, and sends the challenge if it is wrong. As on a board, nonces are never verified. */
export function admits(board, realm, request, response) {
  const { username, password } = board.login;
  const { auth = "both" } = board.options;
  const header = request.headers.authorization ?? "";
  if (!password) return true;
  if (auth !== "digest" && header === `Basic ${Buffer.from(`${username}:${password}`).toString("base64")}`)
    return true;
  if (auth !== "basic" && header.startsWith("Digest ")) {
    const pairs = [...header.matchAll(/(\w+)=(?:"([^"]*)"|([^\s,]*))/g)];
    const sent = Object.fromEntries(pairs.map(([, key, quoted, bare]) => [key, quoted ?? bare]));
    const secret = md5(username, realm, password);
    const expected = md5(secret, sent.nonce, sent.nc, sent.cnonce, sent.qop, md5("GET", sent.uri));
    if (sent.username === username && sent.opaque && sent.response === expected) return true;
  }
  const [nonce, opaque] = [0, 1].map(() => randomBytes(16).toString("hex"));
  const digest = `Digest realm="${realm}", qop="auth", nonce="${nonce}", opaque="${opaque}"`;
  response.setHeader("www-authenticate", auth === "basic" ? `Basic realm="${realm}"` : digest);
  reply(response, 401);
  return false;
}
