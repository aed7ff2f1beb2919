import { execFileSync } from "node:child_process";
import { once } from "node:events";
import { mkdirSync, readFileSync, readdirSync, writeFileSync } from "node:fs";
import path from "node:path";
import { ROOT, temporaryFolder } from "../../support/process";
import { PASSWORD, basicAuth, startServer, swivelcam } from "../../support/server";
import { openSocket } from "../../support/sockets";
import { until } from "../../support/wait";

const NO_LOGIN = { headers: {} };
/** Written out here, so that a route which is opened to viewers by mistake fails a test. */
const FOR_VIEWERS = ["GET /capture", "GET /info", "GET /stream", "GET /view", "GET /ws"];
let server, routes, spare;

beforeAll(async () => {
  const env = { NODE_OPTIONS: `--import "${path.join(ROOT, "test/support/print-routes.mjs")}"` };
  const dataDir = temporaryFolder();
  writeFileSync(
    path.join(dataDir, "httpd.json"),
    JSON.stringify({ mapping: [{ uri: "/img", path: "/www" }] }),
  );
  mkdirSync(path.join(dataDir, "www"));
  writeFileSync(path.join(dataDir, "www/x"), "A mapped file");
  server = await startServer({ sources: ["sim:still"], env, dataDir });
  routes = [...server.stdout.matchAll(/^Route: (.*)$/gm)].map(([, json]) => JSON.parse(json));
  await server.patch({ framesize: "QQVGA", autolamp: true });
  expect((await send("PUT", "/api/presets/Gate", { pan: 10 })).ok).toBe(true);
  spare = await newToken();
});

const send = (method, route, body) =>
  server.request(route, {
    method,
    headers: { "content-type": "application/json" },
    body: JSON.stringify(body),
  });
const newToken = async () => (await send("POST", "/api/tokens", { name: "Recorder" })).json();
const statusWith = async (target, password, user) =>
  (await target.request("/status", { headers: { authorization: basicAuth(password, user) } })).status;
const endOf = (stream) => stream.body.pipeTo(new WritableStream()).catch(() => undefined);

/** Asks with a body and names that would work after a login, and gives the status. */
async function statusOf({ method, url, websocket, example }, query = "", headers = {}) {
  const filled = url
    .replace(":name", "Gate")
    .replace(":trigger", "doorbell")
    .replace("tokens/:id", `tokens/${spare.id}`);
  const route = `${filled.replace(/:\w+|\*/g, "x")}?var=lamp&val=77${query}`;
  if (websocket) {
    return openSocket(server, route, { headers }).then(
      (socket) => (socket.close(), 200),
      (error) => Number(/\d{3}/.exec(error.message)),
    );
  }
  const response = await fetch(server.url + route, {
    method,
    redirect: "manual",
    headers: { ...headers, ...(example && { "content-type": "application/json" }) },
    body: example && JSON.stringify(example),
  });
  await response.body?.cancel();
  return response.status;
}

/** Every file in the data folder, and what the server holds in memory and announces on no socket. */
async function storedData() {
  const files = readdirSync(server.dataDir, { recursive: true, withFileTypes: true })
    .filter((entry) => entry.isFile())
    .map(({ parentPath, name }) => [name, readFileSync(path.join(parentPath, name), "latin1")]);
  const lists = ["access", "tokens", "presets", "mqtt", "recordings"];
  const answers = lists.map(async (list) => (await server.request(`/api/${list}`)).text());
  return [files, await Promise.all(answers)];
}

test("no route answers without a login, by any method or with a made-up token or cookie", async () => {
  expect(routes.map(({ url }) => url)).toEqual(
    expect.arrayContaining(["/control", "/ws", "/api/tokens", "/img/*"]),
  );
  const before = await storedData();
  const madeUp = { authorization: "Bearer x", cookie: `swivelcam_${server.port}=${2 * Date.now()}.x` };
  for (const route of [...routes, { method: "GET", url: "/nowhere" }]) {
    const statuses = [
      await statusOf(route),
      await statusOf(route, "&token=x"),
      await statusOf(route, "", madeUp),
    ];
    for (const method of ["HEAD", "OPTIONS"]) statuses.push(await statusOf({ method, url: route.url }));
    expect([route.method, route.url, ...new Set(statuses)]).toEqual([route.method, route.url, 401]);
  }
  expect(await storedData()).toEqual(before);
});

test.each(["a token", "public view"])("%s opens pictures and changes nothing", async (way) => {
  const token = way === "a token" && (await newToken()).token;
  const query = token ? `&token=${token}` : "";
  await send("PATCH", "/api/access", { public_view: !query });
  const [owner, controller] = [await openSocket(server, "/api/ws"), await openSocket(server, "/ws")];
  controller.send("c");
  await controller.settled();
  const before = await storedData();

  for (const route of routes) {
    const name = `${route.method} ${route.url}`;
    const statuses = [await statusOf(route, query)];
    if (token) statuses.push(await statusOf(route, "", { authorization: `Bearer ${token}` }));
    const refusal = token ? 403 : 401;
    expect([name, ...new Set(statuses)]).toEqual([name, FOR_VIEWERS.includes(name) ? 200 : refusal]);
  }
  expect((await fetch(`${server.url}/capture?flash=on${query}`)).status).toBe(403);
  const viewer = await openSocket(server, `/ws?${query}`, NO_LOGIN);
  for (const command of ["c", Buffer.from([0x77, 12, 1, 1, 10]), "p"]) viewer.send(command);
  expect((await viewer.next()).subarray(0, 2).toString("hex")).toBe("ffd8");

  await owner.settled();
  const changed = owner.received.flatMap(({ change }) => Object.keys(change ?? {}));
  expect(changed.filter((key) => key !== "viewers")).toEqual([]);
  expect(owner.received.filter(({ type }) => type === "event")).toEqual([]);
  expect(await storedData()).toEqual(before);
  for (const socket of [owner, controller, viewer]) socket.close();
  await send("PATCH", "/api/access", { public_view: false });
});

test("a token is shown once, and revoking it ends its streams and no others", async () => {
  const [{ id, token }, other] = [await newToken(), await newToken()];
  const listing = await (await server.request("/api/tokens")).text();
  expect(listing).toContain(id);
  expect(listing + readFileSync(path.join(server.dataDir, "access.json"), "utf8")).not.toContain(token);
  const stream = await fetch(`${server.url}/stream?token=${token}`);
  const socket = await openSocket(server, `/ws?token=${token}`, NO_LOGIN);
  const bystander = await openSocket(server, `/ws?token=${other.token}`, NO_LOGIN);
  const revoking = server.request(`/api/tokens/${id}`, { method: "DELETE" });
  await Promise.all([revoking, endOf(stream), once(socket, "close")]);
  expect((await fetch(`${server.url}/capture?token=${token}`)).status).toBe(401);
  await bystander.settled();
  bystander.close();
  await once(bystander, "close");
});

test("600 viewers fit, the next is refused, and the owner still gets in", async () => {
  const route = `/ws?token=${(await newToken()).token}`;
  const sockets = [];
  while (sockets.length < 600) sockets.push(await openSocket(server, route, NO_LOGIN));
  await expect(openSocket(server, route, NO_LOGIN)).rejects.toThrow("429");
  sockets.push(await openSocket(server, "/api/ws"));
  for (const socket of sockets) socket.terminate();
  await until(() =>
    openSocket(server, route, NO_LOGIN).then(
      (socket) => (socket.close(), true),
      () => false,
    ),
  );
});

test("oversized messages are refused", async () => {
  expect((await server.patch({ name: "x".repeat(70_000) })).status).toBe(413);
  const socket = await openSocket(server, "/ws");
  socket.send(Buffer.alloc(70_000));
  expect((await once(socket, "close"))[0]).toBe(1009);
});

test("a page's cookie opens sockets only, and a new password ends all that the old one opened", async () => {
  const page = await server.request("/status", { headers: { accept: "text/html" } });
  expect(page.headers.get("set-cookie")).toMatch(/HttpOnly; SameSite=Strict/);
  const headers = { cookie: page.headers.get("set-cookie").split(";")[0] };
  expect((await fetch(`${server.url}/status`, { headers })).status).toBe(401);
  const altered = { headers: { cookie: headers.cookie.replace("=", "=9") } };
  await expect(openSocket(server, "/api/ws", altered)).rejects.toThrow("401");

  const [socket, stream] = [
    await openSocket(server, "/api/ws", { headers }),
    await server.request("/stream"),
  ];
  expect((await send("PATCH", "/api/access", { user: "a:b", password: "new" })).status).toBe(400);
  const changing = send("PATCH", "/api/access", { user: "jo", password: "né:w" });
  await Promise.all([changing, endOf(stream), once(socket, "close")]);
  await expect(openSocket(server, "/api/ws", { headers })).rejects.toThrow("401");
  expect([await statusWith(server, PASSWORD), await statusWith(server, "né:w", "jo")]).toEqual([401, 200]);
});

test("reset-password reaches a running server, and wrong logins then wait while the right one does not", async () => {
  const { stdout } = await swivelcam(["reset-password", "--data-dir", server.dataDir]);
  const [, password] = /Password: (\S+)/.exec(stdout);
  await until(async () => (await statusWith(server, "né:w", "jo")) !== 200);
  await until(async () => (await statusWith(server, password, "jo")) === 200);
  let guesses = 0;
  await until(async () => (await statusWith(server, `wrong ${guesses++}`, "jo")) === 429);
  expect(await statusWith(server, password, "jo")).toBe(200);
});

test.each([
  ["from the board", 200],
  ["admin", 401],
])("the pwd %p in conn.json gets %d", async (pwd, status) => {
  const dataDir = temporaryFolder();
  writeFileSync(path.join(dataDir, "conn.json"), JSON.stringify({ user: "admin", pwd }));
  const moved = await startServer({ dataDir, password: null });
  expect(await statusWith(moved, pwd)).toBe(status);
  await moved.stop();
});

test("it serves TLS with a given certificate", async () => {
  const [cert, key] = ["cert", "key"].map((name) => path.join(temporaryFolder(), name));
  const request = "req -x509 -newkey rsa:2048 -nodes -subj /CN=camera -addext subjectAltName=IP:127.0.0.1";
  execFileSync("openssl", [...request.split(" "), "-out", cert, "-keyout", key], { stdio: "ignore" });
  await expect(startServer({ args: ["--tls-cert", key, "--tls-key", key] })).rejects.toThrow("PEM");
  const secure = await startServer({ args: ["--tls-cert", cert, "--tls-key", key] });
  expect(secure.url).toMatch(/^https:/);
  const env = { NODE_EXTRA_CA_CERTS: cert, SWIVELCAM_PASSWORD: PASSWORD };
  expect(await swivelcam(["set", secure.url, "lamp=5"], { env })).toMatchObject({ code: 0, stderr: "" });
});
