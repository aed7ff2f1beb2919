import { writeFileSync } from "node:fs";
import { createRequire } from "node:module";
import path from "node:path";
import { startBoard } from "../../support/boards";
import { hasPrivateNetworks, inPrivateNetwork, runBeside } from "../../support/network";
import { cameraNode, probe, startNodeRed } from "../../support/node-red";
import { startProgram, temporaryFolder } from "../../support/process";
import { CLI, PASSWORD, startServer } from "../../support/server";
import { until } from "../../support/wait";

const post = (url, body, token) =>
  fetch(url, {
    method: "POST",
    headers: { "content-type": "application/json", ...(token && { authorization: `Bearer ${token}` }) },
    body: JSON.stringify(body),
  });

let server;
beforeAll(async () => (server = await startServer({ sources: ["sim:still"] })));

describe("behind the editor's login", () => {
  let root;
  const tokens = {};
  const ask = (route, body, user = "owner") => post(`${root}/swivelcam/${route}`, body, tokens[user]);
  const tried = async (fields) => (await (await ask("test", fields)).json()).message;

  beforeAll(async () => {
    const hash = createRequire(require.resolve("@node-red/editor-api"))("bcryptjs").hashSync("secret", 4);
    const users = Object.entries({ owner: "*", guest: "read" }).map(([username, permissions]) => ({
      username,
      permissions,
      password: hash,
    }));
    const settings = { httpAdminRoot: "/red", adminAuth: { type: "credentials", users } };
    const red = await startNodeRed({ settings, env: { PORCH: server.url, PORCH_PASSWORD: PASSWORD } });
    root = `${red.url}/red`;
    for (const { username } of users) {
      const login = { client_id: "node-red-admin", grant_type: "password", username, password: "secret" };
      const scope = username === "owner" ? "*" : "read";
      tokens[username] = (await (await post(`${root}/auth/token`, { ...login, scope })).json()).access_token;
    }
    const started = red.printed(/Started flows/, red.output.length);
    await post(`${root}/flows`, [cameraNode(server)], tokens.owner);
    await started;
  });

  test("a stranger gets nothing, and a reader only the picture", async () => {
    const statuses = (user) =>
      Promise.all(
        ["preview", "jog", "test", "search"].map(
          async (route) => (await ask(route, { id: "camera", pan_by: 5 }, user)).status,
        ),
      );
    expect(await statuses("stranger")).toEqual([401, 401, 401, 401]);
    expect(await statuses("guest")).toEqual([200, 401, 401, 401]);
    expect((await server.state()).pan).toBe(90);
    expect(await (await ask("jog", { id: "camera", pan_by: 5 })).json()).toEqual({ pan: 95, tilt: 90 });
  });

  test("Test takes environment variables, and says why it fails", async () => {
    expect(await tried({ url: "${PORCH}", password: "${PORCH_PASSWORD}" })).toMatch(
      /640×480, and has a lamp, pan and tilt/,
    );
    expect(await tried({ url: "${ABSENT}" })).toContain("not set");
    expect(await tried({ url: server.url, password: "wrong" })).toContain("refused the login");
  });

  test("a stored password goes to its own camera only", async () => {
    const board = await startBoard("B");
    expect(await tried({ id: "camera", url: server.url, password: "__PWRD__" })).toContain("Found Swivelcam");
    expect(await tried({ id: "camera", url: board.url, password: "__PWRD__" })).toContain(
      "Type the password again",
    );
    expect(board.requests).toEqual([]);
  });
});

test("a board's pins give it servos, and its presets outlive Node-RED", async () => {
  const board = await startBoard("B");
  const servo = (id, mode) => ({ id, type: "swivelcam-servo", camera: "camera", mode, wires: [["out"]] });
  const camera = { ...cameraNode(board), panPin: "12", tiltPin: 13 };
  const flow = [
    camera,
    probe("out"),
    servo("move", "angle"),
    servo("save", "save_preset"),
    servo("go", "preset"),
  ];
  const first = await startNodeRed();
  await first.deploy(flow);
  await first.ask("move", { payload: 180 });
  await first.ask("save", { payload: "Gate" });
  await first.stop();
  await until(() => board.pwm[12] !== 122);

  const second = await startNodeRed({ userDir: first.userDir });
  expect((await second.ask("go", { payload: "Gate" })).payload).toMatchObject({ pan: 180 });
  expect(board.pwm[12]).toBe(122);
});

(hasPrivateNetworks ? test : test.skip)("Search finds a server on the network", async () => {
  const serve = [CLI, "serve", "--source", "sim", "--no-auth", "--data-dir", temporaryFolder()];
  const lan = startProgram(...inPrivateNetwork(process.execPath, serve));
  await lan.printed(/Listening on/);
  const folder = temporaryFolder();
  const node = path.join(folder, "node");
  const user = process.getuid() === 0 ? "" : "--user --preserve-credentials";
  writeFileSync(
    node,
    `#!/bin/sh\nexec nsenter --target ${lan.pid} --net ${user} "${process.execPath}" "$@"\n`,
    { mode: 0o755 },
  );
  const red = await startNodeRed({ node });
  const script = `fetch("${red.url}/swivelcam/search", { method: "POST", body: "{}", headers: { "content-type": "application/json" } })
    .then((reply) => reply.text()).then(console.log)`;
  const [found] = await until(() => {
    const cameras = JSON.parse(runBeside(lan.pid, process.execPath, ["-e", script]));
    return cameras.length > 0 && cameras;
  });
  expect(found).toMatchObject({ name: "Swivelcam", url: expect.stringMatching(/\.local:8080$/) });
});
