import { once } from "node:events";
import { createServer, request } from "node:http";
import { connect } from "node:net";

const closers = [];
afterAll(() => closers.forEach((close) => close()));

/**
 * A reverse proxy that replaces `Host`, as nginx does by default. `proxy.refuse(request)` may give an answer,
 * `{ status, headers, body }`, to send in place of the server's. `proxy.requests` lists all that came.
 */
export async function startRefusingProxy(server) {
  const sockets = new Set();
  const host = new URL(server.url).host;
  const refusalOf = (incoming) => {
    proxy.requests.push({ url: incoming.url, at: performance.now() });
    return proxy.refuse?.(incoming);
  };
  const listener = createServer((incoming, reply) => {
    const refusal = refusalOf(incoming);
    if (refusal) return reply.writeHead(refusal.status, refusal.headers).end(refusal.body);
    const options = { method: incoming.method, headers: { ...incoming.headers, host } };
    const forwarded = request(server.url + incoming.url, options, (answer) =>
      answer.pipe(reply.writeHead(answer.statusCode, answer.headers)),
    );
    incoming.pipe(forwarded.on("error", () => reply.destroy()));
  });
  const head = (first, headers = {}) =>
    [first, ...Object.entries(headers).map((pair) => pair.join(": ")), "", ""].join("\r\n");
  listener.on("upgrade", (incoming, socket) => {
    socket.on("error", () => socket.destroy());
    const refusal = refusalOf(incoming);
    if (refusal)
      return socket.end(head(`HTTP/1.1 ${refusal.status} No`, refusal.headers) + (refusal.body ?? ""));
    const upstream = connect(server.port, "127.0.0.1").on("error", () => socket.destroy());
    upstream.write(head(`GET ${incoming.url} HTTP/1.1`, { ...incoming.headers, host }));
    socket.pipe(upstream).pipe(socket);
    sockets.add(socket).add(upstream);
  });
  await once(listener.listen(0, "127.0.0.1"), "listening");
  const proxy = {
    url: `http://127.0.0.1:${listener.address().port}`,
    login: server.login,
    requests: [],
    dropSockets: () => sockets.forEach((socket) => socket.destroy()),
  };
  closers.push(proxy.dropSockets, () => listener.close().closeAllConnections());
  return proxy;
}
