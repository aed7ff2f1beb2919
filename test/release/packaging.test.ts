import { existsSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import path from "node:path";
import { pathToFileURL } from "node:url";
import { cameraNode, exampleFlow, startNodeRed } from "../support/node-red";
import { brightness } from "../support/pixels";
import { freePort, ROOT, runProgram, startProgram, temporaryFolder } from "../support/process";
import { copyProject, OUTSIDE_NPM } from "../support/project-copy";
import { PASSWORD, startServer } from "../support/server";
import { until } from "../support/wait";

const NAME = "homebridge-swivelcam";
const INSTALL_DEADLINE_MS = 420_000;
/** Dependencies whose install scripts need no compiler, and which we work without. */
const DISPENSABLE_SCRIPTS = [
  "@parcel/watcher",
  "@scarf/scarf",
  "@serialport/bindings-cpp",
  "@swc/core",
  "esbuild",
  "ffmpeg-for-homebridge",
];

async function run(cwd, command, ...args) {
  const { code, stdout, output } = await runProgram(command, args, { cwd, env: OUTSIDE_NPM });
  if (code !== 0) throw new Error(`${command} ${args.join(" ")} failed:\n${output}`);
  return stdout.trim();
}

async function tarball() {
  const project = copyProject();
  await run(project, "npm", "pack");
  return path.join(
    project,
    readdirSync(project).find((name) => name.endsWith(".tgz")),
  );
}

async function gitUrl() {
  const project = copyProject({ linkPackages: false, name: "swivelcam" });
  const author = ["-c", "user.name=Test", "-c", "user.email=test@example.com", "-c", "commit.gpgsign=false"];
  await run(project, "git", "init", "--quiet");
  await run(project, "git", "add", "--all");
  await run(project, "git", ...author, "commit", "--quiet", "--message", "Test");
  return `git+${pathToFileURL(project)}`;
}

/**
 * Installs `spec`, and returns the dependencies that have install scripts. Those may download from anywhere,
 * and --ignore-scripts would skip our `prepare` too, so a script shell runs ours and only notes theirs.
 */
async function install(spec, folder) {
  const shell = path.join(temporaryFolder(), "shell");
  const script = `[ "$npm_package_name" = ${NAME} ] && exec sh "$@"\necho "$npm_package_name" >> "$0.log"`;
  writeFileSync(shell, `#!/bin/sh\n${script}\n`, { mode: 0o755 });
  const flags = ["--prefer-offline", "--no-audit", "--no-fund", `--script-shell=${shell}`];
  await run(folder, "npm", "install", "--prefix", folder, ...flags, spec);
  return existsSync(`${shell}.log`) ? readFileSync(`${shell}.log`, "utf8").trim().split("\n") : [];
}

describe.each([
  ["the tarball", tarball],
  ["a git URL", gitUrl],
])("installed from %s", (_name, pack) => {
  let folder, installed, scripts, server;
  const write = (name, content) => writeFileSync(path.join(folder, name), content);

  beforeAll(async () => {
    folder = temporaryFolder();
    installed = path.join(folder, "node_modules", NAME);
    scripts = await install(await pack(), folder);
    server = await startServer({ cli: path.join(folder, "node_modules/.bin/swivelcam") });
  }, INSTALL_DEADLINE_MS);
  afterAll(() => server?.stop());

  test("it needs no compiler", () => {
    expect(DISPENSABLE_SCRIPTS).toEqual(expect.arrayContaining(scripts));
  });

  test("swivelcam serve gives a picture", async () => {
    expect(await run(folder, "node_modules/.bin/swivelcam", "--help")).toContain("serve");
    expect(brightness(await server.capture())).toBeGreaterThan(10);
  });

  test.each([
    ["use.cjs", `const { CameraClient } = require("${NAME}/client");`, 21],
    ["use.mjs", `import { CameraClient } from "${NAME}/client";`, 42],
  ])("the client works in %s", async (file, importLine, lamp) => {
    write(
      file,
      `${importLine}
      CameraClient.connect("${server.url}", ${JSON.stringify(server.login)}).then(async (camera) => {
        await camera.set({ lamp: ${lamp} });
        await camera.close();
      });`,
    );
    await run(folder, process.execPath, file);
    expect(await server.state()).toMatchObject({ lamp });
  });

  test("the client has types, for require and for import", async () => {
    const source = `import { CameraClient } from "${NAME}/client";
      export async function use(): Promise<Buffer> {
        const camera = await CameraClient.connect("http://porch.local");
        // @ts-expect-error -- which would itself be an error if the client were untyped
        (await camera.snapshot()).nonsense;
        return (await camera.snapshot()).data;
      }`;
    const files = ["typed.cts", "typed.mts"];
    for (const file of files) write(file, source);
    const types = ["--types", "node", "--typeRoots", path.join(ROOT, "node_modules/@types")];
    const flags = ["--noEmit", "--strict", "--skipLibCheck", "--module", "node16", ...types];
    expect(
      await run(folder, process.execPath, require.resolve("typescript/bin/tsc"), ...flags, ...files),
    ).toBe("");
  });

  test("Node-RED finds it in its user folder, and runs its example", async () => {
    const nodeRed = await startNodeRed({ userDir: folder });
    const flow = exampleFlow("Getting started", installed);
    await nodeRed.deployFlow(
      flow.map((node) => (node.type === "swivelcam-camera" ? cameraNode(server, node.id) : node)),
    );

    const get = (route) => fetch(nodeRed.url + route, { headers: { accept: "application/json" } });
    expect((await (await get("/icons")).json())[NAME].length).toBeGreaterThan(0);
    const response = await until(() => get("/snapshot").then((answer) => answer.ok && answer));
    expect(brightness(Buffer.from(await response.arrayBuffer()))).toBeGreaterThan(10);
    await nodeRed.stop();
  });

  test("Homebridge loads it, and publishes its camera", async () => {
    const port = await freePort();
    const cameras = [{ name: "Porch", url: server.url, username: "admin", password: PASSWORD }];
    const bridge = { name: "Test", username: "0E:00:00:00:00:01", pin: "031-45-154", port };
    write("config.json", JSON.stringify({ bridge, platforms: [{ platform: "Swivelcam", cameras }] }));
    const homebridge = startProgram(process.execPath, [
      ...["--require", path.join(ROOT, "scripts/loopback-only.cjs")],
      ...[path.join(ROOT, "node_modules/.bin/homebridge"), "--insecure", "--user-storage-path", folder],
      ...["--plugin-path", path.dirname(installed), "--strict-plugin-resolution"],
    ]);
    await homebridge.printed(new RegExp(`is running on port ${port}`));
    await until(async () =>
      (await (await fetch(`http://127.0.0.1:${port}/accessories`)).text()).includes('"Porch"'),
    );
    expect(existsSync(path.join(installed, "config.schema.json"))).toBe(true);
    await homebridge.stop("SIGKILL");
  });
});
