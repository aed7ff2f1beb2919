import { chmodSync, chownSync, readFileSync, statSync, writeFileSync } from "node:fs";
import path from "node:path";
import { temporaryFolder } from "../../support/process";
import { basicAuth, startServer, swivelcam } from "../../support/server";
import { until } from "../../support/wait";

const ask = (server, password, user) =>
  server.request("/status", { headers: { authorization: basicAuth(password, user) } });
const statusWith = async (...login) => (await ask(...login)).status;
const send = (server, password, method, route, body) =>
  server.request(route, {
    method,
    headers: { authorization: basicAuth(password), "content-type": "application/json" },
    body: JSON.stringify(body),
  });
const reset = (dataDir, password) =>
  swivelcam(["reset-password", "--data-dir", dataDir, "--password", password]);

async function serverWith(password) {
  const dataDir = temporaryFolder();
  await reset(dataDir, password);
  return startServer({ dataDir, password: null, sources: ["sim:still"] });
}

test("dashboards with old passwords keep nobody out, after a change or a restart; guessing is still slowed", async () => {
  let server = await serverWith("old");
  async function poll(passwords) {
    for (let round = 0; round < 10; round++)
      for (const password of passwords) expect(await statusWith(server, password)).toBe(401);
  }
  // One of them has the new password before the server does.
  await poll(["older", "oldest", "new"]);
  expect((await send(server, "old", "PATCH", "/api/access", { password: "new" })).status).toBe(200);
  await poll(["old", "older", "oldest"]);
  expect(await statusWith(server, "new")).toBe(200);

  await server.stop();
  server = await server.startAgain();
  await poll(["old", "older", "oldest"]);
  expect(await statusWith(server, "new")).toBe(200);

  let guesses = 0;
  const refusal = await until(async () => {
    const answer = await ask(server, `guess ${guesses++}`);
    return answer.status === 429 && answer;
  });
  expect(Number(refusal.headers.get("retry-after"))).toBeGreaterThan(0);
  await server.stop();
});

test("reset-password mends a cut and an empty access.json, with a copy of each", async () => {
  const server = await serverWith("old");
  const { dataDir } = server;
  const file = path.join(dataDir, "access.json");
  const newToken = async (name) =>
    (await (await send(server, "old", "POST", "/api/tokens", { name })).json()).token;
  const tokens = [await newToken("Kitchen"), await newToken("Hall")];
  await send(server, "old", "PATCH", "/api/access", { user: "jo" });
  const cut = readFileSync(file, "utf8").slice(0, -30);
  writeFileSync(file, cut);
  chmodSync(file, 0o640);
  if (process.getuid() === 0) chownSync(file, 1234, 1234);
  const { uid, gid, mode } = statSync(file);
  await server.printed(/is damaged.*swivelcam reset-password --data-dir/);
  expect(await statusWith(server, "old", "jo")).toBe(200);

  expect(await reset(dataDir, "new")).toMatchObject({
    code: 0,
    stdout: expect.stringContaining('kept: "Kitchen".'),
  });
  await until(async () => (await statusWith(server, "new", "jo")) === 200);
  const opens = async (token) => (await fetch(`${server.url}/info?token=${token}`)).status;
  expect(await Promise.all(tokens.map(opens))).toEqual([200, 401]);
  expect(statSync(`${file}.damaged`)).toMatchObject({ uid, gid, mode });
  expect(statSync(file)).toMatchObject({ uid, gid, mode: 0o100600 });

  await server.stop();
  writeFileSync(file, "");
  await expect(server.startAgain()).rejects.toThrow("swivelcam reset-password");
  expect((await reset(dataDir, "newer")).stdout).toContain("access.json.damaged-2");
  expect(["damaged", "damaged-2"].map((end) => readFileSync(`${file}.${end}`, "utf8"))).toEqual([cut, ""]);
  expect(await statusWith(await server.startAgain(), "newer")).toBe(200);
});
