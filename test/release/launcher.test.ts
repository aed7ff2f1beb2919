import { execFileSync } from "node:child_process";
import { readdirSync, readFileSync, statSync } from "node:fs";
import { createServer } from "node:net";
import path from "node:path";
import {
  hasPrivateNetworks,
  inPrivateNetwork,
  LAN_ADDRESS,
  listenersOf,
  runBeside,
} from "../support/network";
import { joinBroker } from "../support/mosquitto";
import { meanColour } from "../support/pixels";
import { descendantsOf, isAlive, runProgram, startProgram } from "../support/process";
import { copyProject, OUTSIDE_NPM } from "../support/project-copy";
import { basicAuth } from "../support/server";
import { until } from "../support/wait";

let project;
beforeAll(() => (project = copyProject()));

async function npmStart(args, { cwd = project, isolated = false } = {}) {
  const command = ["npm", ["start", "--", ...args]];
  // `detached` gives it a process group, as a terminal would.
  const options = { cwd, env: OUTSIDE_NPM, detached: true };
  const program = startProgram(...(isolated ? inPrivateNetwork(...command) : command), options);
  await program.printed(/Press Ctrl-C/);
  const row = (label) => new RegExp(`^ +${label} {2,}(.+)$`, "m").exec(program.stdout)?.[1];
  return Object.assign(program, { row, pids: descendantsOf(program.pid).map(({ pid }) => pid) });
}

const portOf = (address) => Number(/\d{4,5}/.exec(address)[0]);

function processRunning(pattern, { pids }) {
  return pids.filter(isAlive).find((pid) => pattern.test(readFileSync(`/proc/${pid}/cmdline`, "utf8")));
}

function picture(url) {
  return until(async () => {
    const response = await fetch(url);
    const body = Buffer.from(await response.arrayBuffer());
    return response.ok && body;
  });
}

describe("npm start", () => {
  let first;
  beforeAll(async () => (first = await npmStart(["--source", "sim"])));

  test("prints addresses that answer, and the password that the camera wants", async () => {
    const status = `${first.row("Camera")}/api/camera/status`;
    expect((await fetch(status)).status).toBe(401);
    expect((await fetch(status, { headers: { authorization: basicAuth(first.row("Password")) } })).ok).toBe(
      true,
    );
    expect(await (await fetch(first.row("Node-RED"))).text()).toContain("Node-RED");
    // 470 is HomeKit's "pair first".
    expect((await fetch(`http://${first.row("Homebridge")}/accessories`)).status).toBe(470);
    expect(first.row("HomeKit code")).toMatch(/^\d{3}-\d{2}-\d{3}$/);
    expect(first.row("Showing")).toMatch(/simulated/i);
  });

  test("deploys the example flow, which serves a picture", async () => {
    expect(meanColour(await picture(first.row("Example"))).green).toBeGreaterThan(10);
  });

  test("runs a broker, through which the example flow sets the lamp", async () => {
    const mqtt = await joinBroker({ url: first.row("MQTT broker") }, "swivelcam/demo");
    await mqtt.reads("availability", "online");
    const flows = await (await fetch(`${first.row("Node-RED")}/flows`)).json();
    const { id } = flows.find(({ topic, payload }) => topic?.endsWith("set/lamp") && payload === "60");
    await until(async () => {
      await fetch(`${first.row("Node-RED")}/inject/${id}`, { method: "POST" });
      return mqtt.json("state").at(-1).lamp === 60;
    });
  });

  test("listens on loopback alone", () => {
    const listeners = listenersOf(first.pids);
    const printed = ["Camera", "Node-RED", "Homebridge", "MQTT broker"].map((label) =>
      portOf(first.row(label)),
    );
    expect(listeners.map(({ port }) => port)).toEqual(expect.arrayContaining(printed));
    expect(listeners.filter(({ address }) => !["127.0.0.1", "[::1]"].includes(address))).toEqual([]);
  });

  test("keeps other web sites out of the editor", async () => {
    const flows = (origin) => fetch(`${first.row("Node-RED")}/flows`, { headers: { origin } });
    expect((await flows("https://example.com")).status).toBe(403);
    expect((await flows(first.row("Node-RED"))).status).toBe(200);
  });

  test("keeps its files from other users", () => {
    const data = path.join(project, ".data");
    const names = ["", ...readdirSync(data, { recursive: true })];
    expect(names).toContain("homebridge/config.json");
    expect(names.filter((name) => statSync(path.join(data, name)).mode & 0o077)).toEqual([]);
  });

  test("refuses to run twice from one folder", async () => {
    const second = await runProgram("npm", ["start"], { cwd: project, env: OUTSIDE_NPM });
    expect(second).toMatchObject({ code: 1, stderr: expect.stringContaining("already runs") });
  });

  test("leaves nothing behind on Ctrl-C, then keeps secrets and edits on new ports, playing a clip", async () => {
    const flowsUrl = `${first.row("Node-RED")}/flows`;
    const flows = await (await fetch(flowsUrl)).json();
    flows.find(({ url }) => url === "/snapshot").url = "/edited";
    const headers = { "content-type": "application/json" };
    expect((await fetch(flowsUrl, { method: "POST", headers, body: JSON.stringify(flows) })).ok).toBe(true);

    const pids = descendantsOf(first.pid).map(({ pid }) => pid);
    process.kill(-first.pid, "SIGINT");
    await first.exited;
    expect(pids.length).toBeGreaterThan(3);
    await until(() => !pids.some(isAlive));

    const labels = ["Camera", "Node-RED", "Homebridge"];
    const squatters = labels.map((label) => createServer().listen(portOf(first.row(label)), "127.0.0.1"));
    // Whoever took the port before us keeps it just as busy.
    for (const squatter of squatters) squatter.on("error", () => undefined).unref();
    const cwd = path.join(project, "examples");
    execFileSync("ffmpeg", ["-v", "error", "-f", "lavfi", "-i", "color=red:160x120:d=1", "clip.mp4"], {
      cwd,
    });
    const second = await npmStart(["--source", "file:clip.mp4"], { cwd });
    for (const squatter of squatters) squatter.close();

    for (const label of labels) expect(second.row(label)).not.toBe(first.row(label));
    for (const label of ["Password", "HomeKit code"]) expect(second.row(label)).toBe(first.row(label));
    const { red, green } = meanColour(await picture(`${second.row("Node-RED")}/edited`));
    expect(red - green).toBeGreaterThan(100);
    await second.stop("SIGTERM");
    await until(() => !second.pids.some(isAlive));
  });
});

test("when one service dies, the others end and the failure is named", async () => {
  const run = await npmStart(["--source", "sim"]);
  process.kill(processRunning(/^homebridge/, run), "SIGKILL");
  expect((await run.exited).code).toBe(1);
  expect(run.stderr).toContain("Homebridge stopped");
  await until(() => !run.pids.some(isAlive));
});

test("a source that the camera refuses is reported", async () => {
  const args = ["start", "--", "--source", "nonsense"];
  const { code, stderr } = await runProgram("npm", args, { cwd: project, env: OUTSIDE_NPM });
  expect(code).toBe(1);
  expect(stderr).toMatch(/Camera did not start.*nonsense/s);
});

(hasPrivateNetworks ? describe : describe.skip)("on a network", () => {
  test("nothing is sent to it, and nothing outlives a launcher that is killed", async () => {
    const run = await npmStart(["--source", "sim"], { isolated: true });
    await until(() => listenersOf(run.pids, run.pid).some(({ protocol }) => protocol === "udp"));
    const links = JSON.parse(runBeside(run.pid, "ip", ["-json", "-stats", "link", "show", "lan"]));
    expect(links[0].stats64.tx.packets).toBe(0);
    process.kill(processRunning(/bootstrap/, run), "SIGKILL");
    await until(() => !run.pids.some(isAlive));
  });

  test("--lan opens the camera and Homebridge but not Node-RED, until the terminal closes", async () => {
    const run = await npmStart(["--lan", "--source", "sim"], { isolated: true });
    const answerOn = (label) => {
      const url = `http://${LAN_ADDRESS}:${portOf(run.row(label))}/${label === "Camera" ? "status" : "accessories"}`;
      const script = `fetch("${url}").then((r) => r.status, (e) => e.cause.code).then((a) => console.log(String(a)))`;
      return runBeside(run.pid, process.execPath, ["-e", script]).trim();
    };
    expect(["Camera", "Homebridge", "Node-RED"].map(answerOn)).toEqual(["401", "470", "ECONNREFUSED"]);
    expect(run.row("On the network")).toBe(`http://${LAN_ADDRESS}:8080`);
    await until(() => listenersOf(run.pids, run.pid).some(({ port }) => port === 5353));
    process.kill(-run.pid, "SIGHUP");
    await until(() => !run.pids.some(isAlive));
  });
});
