import { once } from "node:events";
import { createServer, request as forward } from "node:http";
import { connect } from "node:net";
import { networkInterfaces } from "node:os";
import { servoTicks, startBoard } from "../../support/boards";
import { withClient } from "../../support/boards/client";
import { take, until } from "../../support/wait";

const hasIPv6 = Object.values(networkInterfaces()).some((all) =>
  all.some(({ address }) => address === "::1"),
);
const DIALECTS = { A: "abratchik-a", B: "abratchik-b", C: "abratchik-c" };

function expectToWork(kind, address, options = {}) {
  return withClient(address, options, async (camera) => {
    expect(camera.capabilities.dialect).toBe(DIALECTS[kind] ?? kind);
    expect(await take(camera.frames(), 1)).toMatchObject([{ width: 640 }]);
  });
}

test.concurrent.each([
  ["B", "127.0.0.1:PORT"],
  ["B", " \thttp://127.0.0.1:PORT/ \n"],
  ["B", "HTTP://localhost:PORT"],
  ["C", "ws://127.0.0.1:PORT/ws"],
  ["C", "http://127.0.0.1:PORT/camera"],
  ["A", "http://127.0.0.1:PORT/view?mode=stream"],
  ["easytarget", "127.0.0.1:PORT/?view=full"],
  ["easytarget", "127.0.0.1:NEXT"],
  ["easytarget", "http://127.0.0.1:NEXT/view"],
  ["espressif", "http://127.0.0.1:PORT/capture?_cb=1"],
  ["espressif", "http://127.0.0.1:NEXT/stream"],
  ["mjpeg", "127.0.0.1:PORT/video.mjpg?token=1"],
])("%s at %j", async (kind, form) => {
  const { port } = await startBoard(kind);
  await expectToWork(kind, form.replace("PORT", port).replace("NEXT", port + 1));
});

describe.each(["B", "mjpeg", "jpeg"])("the login of %s", (kind) => {
  test.concurrent.each(["basic", "digest"])("is taken from the address, and given as %s", async (auth) => {
    const { url } = await startBoard(kind, { auth, username: "me", password: "p@ss:/wö" });
    await expectToWork(kind, url.replace("http://", `me:${encodeURIComponent("p@ss:/wö")}@`));
  });
});

test.concurrent("a changed password is asked for, and appears in no error", async () => {
  const { url } = await startBoard("C", { password: "changed" });
  await expect(expectToWork("C", url)).rejects.toMatchObject({ code: "unauthorized" });
  const error = await expectToWork("C", url.replace("//", "//admin:hunter2@")).catch((failure) => failure);
  expect(error.code).toBe("unauthorized");
  expect(error.stack).not.toContain("hunter2");
});

test.concurrent("servo pins may follow the address", async () => {
  const board = await startBoard("B");
  await withClient(`${board.url}#pan=13&tilt=12`, {}, async (camera) => {
    await camera.set({ pan: 100 });
    await until(() => board.pwm[13] === servoTicks(100));
    expect(camera.url).toBe(`${board.url}/`);
  });
});

(hasIPv6 ? test.concurrent : test.skip).each(["B", "easytarget", "espressif"])(
  "%s over IPv6",
  async (kind) => {
    const { port } = await startBoard(kind, { host: "::1" });
    await expectToWork(kind, `[::1]:${port}`);
  },
);

/** Serves a board under /cams/porch/, and its second port as stream there. */
async function startProxy({ port, streamUrl }) {
  const prefix = "/cams/porch";
  const proxy = createServer((request, response) => {
    if (!request.url.startsWith(`${prefix}/`)) return response.writeHead(404).end();
    const path = request.url.slice(prefix.length);
    const target = path === "/stream" && streamUrl ? streamUrl : `http://127.0.0.1:${port}${path}`;
    const onward = forward(target, { headers: request.headers }, (answer) => {
      answer.pipe(response.writeHead(answer.statusCode, answer.headers));
    });
    onward.on("error", () => response.destroy()).end();
    response.on("close", () => onward.destroy());
  });
  proxy.on("upgrade", ({ url, headers }, near) => {
    if (!url.startsWith(`${prefix}/`)) return near.destroy();
    const far = connect(port, "127.0.0.1");
    const lines = Object.entries(headers).map(([name, value]) => `${name}: ${value}\r\n`);
    far.write(`GET ${url.slice(prefix.length)} HTTP/1.1\r\n${lines.join("")}\r\n`);
    for (const socket of [near, far]) socket.on("error", () => [near, far].forEach((end) => end.destroy()));
    near.pipe(far).pipe(near);
  });
  await once(proxy.listen(0, "127.0.0.1"), "listening");
  return Object.assign(proxy, { url: `http://127.0.0.1:${proxy.address().port}${prefix}` });
}

test.concurrent.each([
  ["A", ""],
  ["B", "/"],
  ["C", "/view?mode=stream"],
  ["easytarget", "/"],
  ["espressif", "/stream"],
  ["mjpeg", "/video.mjpg"],
])("%s behind a reverse proxy, at /cams/porch%s", async (kind, rest) => {
  const proxy = await startProxy(await startBoard(kind));
  await expectToWork(kind, proxy.url + rest).finally(() => proxy.close().closeAllConnections());
});
