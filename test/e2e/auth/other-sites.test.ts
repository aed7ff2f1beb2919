import { once } from "node:events";
import { createServer, request } from "node:http";
import { connect } from "node:net";
import { openPage } from "../../support/browser";
import { startServer } from "../../support/server";

// Chromium sends Sec-Fetch-* to 127.0.0.1 but not to a plain-HTTP name, so a proxy lends the server names.
const CONTROL = "/control?var=lamp&val=66";
let server, proxy, page, token;
const answers = [];

beforeAll(async () => {
  const args = ["--no-auth", "--trust-origin", "http://dashboard.test"];
  server = await startServer({ sources: ["sim:still"], password: null, args });
  const body = JSON.stringify({ name: "Blog" });
  const headers = { "content-type": "application/json" };
  ({ token } = await (await server.request("/api/tokens", { method: "POST", headers, body })).json());

  proxy = createServer((asked, reply) => {
    const { pathname, search } = new URL(asked.url);
    if (pathname === "/blank") return reply.setHeader("content-type", "text/html").end("<body>");
    const { method, headers } = asked;
    return asked.pipe(
      request(server.url + pathname + search, { method, headers }, (answer) => {
        if (pathname === "/control") answers.push(answer.statusCode);
        answer.pipe(reply.writeHead(answer.statusCode, answer.headers));
      }).on("error", () => reply.destroy()),
    );
  }).on("connect", (_asked, socket) => {
    const upstream = connect(server.port, "127.0.0.1").on("error", () => socket.destroy());
    socket.on("error", () => upstream.destroy()).write("HTTP/1.1 200 OK\r\n\r\n");
    socket.pipe(upstream).pipe(socket);
  });
  await once(proxy.listen(0, "127.0.0.1"), "listening");
  page = await openPage("about:blank", { proxy: { server: `http://127.0.0.1:${proxy.address().port}` } });
});
afterAll(() => proxy.close().closeAllConnections());
beforeEach(() => {
  answers.length = 0;
  return server.patch({ lamp: 0, framesize: "QQVGA" });
});

const embed = (tag, src, referrerPolicy = "") =>
  page.evaluate(
    ([tag, properties]) =>
      new Promise((resolve) => {
        const element = Object.assign(globalThis.document.createElement(tag), properties);
        element.onload = element.onerror = () => resolve(element.naturalWidth);
        globalThis.document.body.append(element);
      }),
    [tag, { referrerPolicy, src }],
  );
const opensSocket = (url) =>
  page.evaluate(
    (url) =>
      new Promise((resolve) => {
        const socket = new WebSocket(url.replace("http", "ws"));
        socket.onopen = socket.onerror = ({ type }) => resolve(type === "open");
      }),
    url,
  );

describe.each(["camera.lan", "127.0.0.1"])("at %s", (host) => {
  let camera;
  beforeAll(() => (camera = `http://${host}:${server.port}`));

  test("another site's page changes nothing and sees nothing", async () => {
    await page.goto("http://other.test/blank");
    for (const policy of ["", "no-referrer"])
      for (const tag of ["img", "iframe"]) await embed(tag, camera + CONTROL, policy);
    const init = { mode: "no-cors", referrerPolicy: "no-referrer" };
    await page.evaluate(([url, init]) => fetch(url, init).catch(() => null), [camera + CONTROL, init]);
    expect(answers).toEqual([403, 403, 403, 403, 403]);
    expect(await embed("img", `${camera}/capture`, "no-referrer")).toBe(0);
    expect([await opensSocket(`${camera}/ws`), await opensSocket(`${camera}/api/ws`)]).toEqual([
      false,
      false,
    ]);
    expect((await server.state()).lamp).toBe(0);
  });

  test("another site may show a picture by token, and link to the camera", async () => {
    await page.goto("http://other.test/blank");
    expect(await embed("img", `${camera}/capture?token=${token}`)).toBe(160);
    await page.setContent(`<a href="${camera}/" target="_blank">Camera</a>`);
    const [response, popup] = await Promise.all([
      page.context().waitForEvent("response", (response) => response.url() === `${camera}/`),
      page.waitForEvent("popup"),
      page.click("a"),
    ]);
    expect(response.status()).toBeLessThan(400);
    await popup.close();
  });

  test.each(["its own", "a trusted"])("%s page is let in", async (whose) => {
    const site = whose === "its own" ? camera : "http://dashboard.test";
    await page.goto(`${site}/blank`);
    await embed("img", camera + CONTROL);
    expect((await server.state()).lamp).toBe(66);
    expect(await opensSocket(`${camera}/api/ws`)).toBe(true);
  });
});

test("a typed /control address takes one click", async () => {
  await page.goto(`http://camera.lan${CONTROL}`);
  expect((await server.state()).lamp).toBe(0);
  await Promise.all([page.waitForResponse((response) => response.ok()), page.click("text=Yes, apply it")]);
  expect((await server.state()).lamp).toBe(66);
});

test("a public name that points at the camera opens nothing", async () => {
  await page.goto("http://other.test/blank");
  await embed("img", CONTROL);
  expect(answers).toEqual([403]);
});
