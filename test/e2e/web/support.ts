import { once } from "node:events";
import { createServer, request } from "node:http";
import { connect } from "node:net";
import { openPage } from "../../support/browser";
import { until } from "../../support/wait";

export const HOSTILE = "<img src=x onerror=alert(1)>";

let opened = [];

/** No page of any test may throw, open an alert, break its policy or take a name for markup. */
afterEach(async () => {
  const pages = opened;
  opened = [];
  const faults = [];
  for (const page of pages) {
    faults.push(...page.errors, ...(await page.locator("img[src=x]").all()));
    await page.close();
  }
  expect(faults).toEqual([]);
});

/** Opens a page in a browser profile of its own. */
export async function visit(url, options = {}) {
  const page = await openPage("about:blank", options);
  opened.push(page);
  page.on("dialog", (dialog) => page.errors.push(`An alert: ${dialog.message()}`) && dialog.dismiss());
  page.on(
    "console",
    (line) => /Content.Security.Policy|Trusted/i.test(line.text()) && page.errors.push(line.text()),
  );
  await page.goto(url);
  return page;
}

export const logIn = (server, route, options) =>
  visit(server.url + route, { httpCredentials: server.login, ...options });
export const press = (page, name) => page.getByRole("button", { name, exact: true }).click();
export const unfold = (page, group) => page.locator("summary", { hasText: group }).click();
export const isLive = (page) => page.locator(".screen:not(.stale) canvas").waitFor();

export const stateIs = (server, wanted) =>
  until(async () => {
    const state = await server.state();
    return Object.entries(wanted).every(([key, value]) => state[key] === value);
  }, JSON.stringify(wanted));

export const send = (server, method, route, body) =>
  server.request(route, {
    method,
    headers: { "content-type": "application/json" },
    body: JSON.stringify(body),
  });

/** The mean level of what the page has drawn, 0 to 255. */
export const shownBrightness = (page) =>
  page.locator("canvas").evaluate((canvas) => {
    const { data } = canvas.getContext("2d").getImageData(0, 0, canvas.width, canvas.height);
    return (
      data.reduce((sum, value, index) => (index % 4 === 3 ? sum : sum + value), 0) / (data.length * 0.75)
    );
  });

/** Drags between two points, given in shares of the picture as it is shown. */
export async function drag(page, from, to) {
  await page.locator("canvas").scrollIntoViewIfNeeded();
  const { x, y, width, height } = await page.locator("canvas").boundingBox();
  await page.mouse.move(x + from[0] * width, y + from[1] * height);
  await page.mouse.down();
  await page.mouse.move(x + to[0] * width, y + to[1] * height, { steps: 3 });
  await page.mouse.up();
}

/** A reverse proxy that serves `server` under /porch/ only. `freeze` silences its sockets without closing them. */
export async function startProxy(server) {
  const sockets = [];
  const inner = (url) => (url.startsWith("/porch/") ? url.slice("/porch".length) : "/outside-the-prefix");
  const proxy = createServer((outer, reply) => {
    const { method, headers } = outer;
    const forwarded = request(server.url + inner(outer.url), { method, headers }, (answer) =>
      answer.pipe(reply.writeHead(answer.statusCode, answer.headers)),
    );
    outer.pipe(forwarded.on("error", () => reply.destroy()));
  });
  proxy.on("upgrade", ({ url, headers }, socket) => {
    const upstream = connect(server.port, "127.0.0.1");
    const lines = Object.entries(headers).map(([name, value]) => `${name}: ${value}\r\n`);
    upstream.write(`GET ${inner(url)} HTTP/1.1\r\n${lines.join("")}\r\n`);
    for (const end of [socket, upstream]) sockets.push(end.on("error", () => end.destroy()));
    socket.pipe(upstream).pipe(socket);
  });
  await once(proxy.listen(0, "127.0.0.1"), "listening");
  return {
    url: `http://127.0.0.1:${proxy.address().port}/porch`,
    login: server.login,
    freeze: () => sockets.forEach((socket) => socket.unpipe()),
    close() {
      for (const socket of sockets) socket.destroy();
      proxy.close().closeAllConnections();
    },
  };
}
