import { spawn } from "node:child_process";
import { existsSync, readFileSync } from "node:fs";
import path from "node:path";
import { PI_5, fakePwm, pwmGpio } from "../../support/fakes/pwm";
import { startMosquitto } from "../../support/mosquitto";
import { cameraNode, probe, startNodeRed } from "../../support/node-red";
import { decode } from "../../support/pixels";
import { descendantsOf, folderWith, freePort, isAlive, startProgram } from "../../support/process";
import { startServer } from "../../support/server";
import { until } from "../../support/wait";

const pwm = fakePwm([...PI_5, pwmGpio(17)]);
const light = pwm.channel("pwm_gpio@11", 0);
const pan = pwm.channel("1f00098000.pwm", 0);
const servo = { min_us: 600, max_us: 2400, default: 4915 };
const outputs = [
  { name: "lamp", pin: 17 },
  { name: "pan", pin: 12, ...servo },
  { name: "tilt", pin: 13, ...servo },
];
const dataDir = folderWith({ "httpd.json": { pwm: outputs } });
let server, red, serial;
let heard = "";

const node = (id, properties) => ({
  id,
  type: `swivelcam-${id}`,
  camera: "camera",
  wires: [["out"]],
  ...properties,
});
const deploy = (...nodes) => red.deploy([cameraNode(server), probe("out"), ...nodes]);
const ask = async (id, payload) => {
  const answer = await red.ask(id, { payload });
  expect(answer.error).toBeUndefined();
  return answer.payload;
};
const refusal = async (id, payload) => (await red.ask(id, { payload })).error.message;

beforeAll(async () => {
  const device = path.join(dataDir, "tty");
  serial = spawn("socat", [`pty,rawer,link=${device}`, "stdio"]);
  serial.stdout.setEncoding("utf8").on("data", (text) => (heard += text));
  await until(() => existsSync(device));
  const args = [...pwm.args, "--serial", device];
  [server, red] = await Promise.all([startServer({ dataDir, args, env: pwm.env }), startNodeRed()]);
});
afterAll(() => serial.kill());
beforeEach(() => server.patch({ framesize: "QQVGA", lamp: 0, pan: 90, tilt: 90, rotate: 0 }));

describe("a timed lamp", () => {
  /** Outlasts a timer of `seconds` that began earlier, on Node-RED's own clock. */
  const clock = (seconds) => ({
    id: "clock",
    type: "delay",
    pauseType: "delay",
    timeout: seconds,
    timeoutUnits: "seconds",
    wires: [["out"]],
  });

  test("goes off by itself", async () => {
    await deploy(node("lamp", { duration: "0.5", durationType: "num" }));
    await red.shows("lamp", "off");
    const from = light.history().length;
    await ask("lamp", 40);
    await until(() => light.now().duty === 0);
    expect(light.history().slice(from)).toMatchObject([{ duty: 0.4 }, { duty: 0 }]);
    expect(await refusal("lamp", { level: 5, duration: "soon" })).toMatch(/duration cannot be "soon"/);
  });

  test.each([[{ level: 50, duration: 600 }], [50]])(
    "takes %j from another node in place of its timer",
    async (next) => {
      await deploy(node("lamp"), node("lamp", { id: "other" }), clock(1.2));
      await ask("lamp", { level: 40, duration: 1 });
      await ask("other", next);
      await ask("clock");
      expect(light.now().duty).toBe(0.5);
    },
  );

  test("goes off on the camera's return, if it was away when the time was up", async () => {
    const port = await freePort();
    const plugIn = () =>
      startProgram("socat", [
        `tcp-listen:${port},bind=127.0.0.1,reuseaddr,fork`,
        `tcp:127.0.0.1:${server.port}`,
      ]);
    const relay = plugIn();
    await red.deploy([
      { ...cameraNode(server), url: `127.0.0.1:${port}` },
      probe("out"),
      node("lamp"),
      clock(3.2),
    ]);
    await red.shows("lamp", "off");
    await ask("lamp", { level: 40, duration: 3 });
    const connections = descendantsOf(relay.pid);
    process.kill(relay.pid);
    for (const { pid } of connections.filter(({ pid }) => isAlive(pid))) process.kill(pid);
    await ask("clock");
    expect(light.now().duty).toBe(0.4);
    plugIn();
    await until(() => light.now().duty === 0);
    await deploy();
  });

  test("goes off at a redeploy, which leaves an untimed one alone", async () => {
    await deploy(node("lamp"));
    await ask("lamp", { level: "on", duration: 600 });
    await red.shows("lamp", "100%, timed");
    await deploy(node("lamp"));
    expect(light.now().duty).toBe(0);
    await ask("lamp", 30);
    await deploy();
    expect(light.now().duty).toBe(0.3);
  });
});

describe("servo", () => {
  test("takes steps and pulse widths", async () => {
    await deploy(node("servo", { mode: "step" }), node("servo", { id: "pulse", mode: "pulse" }));
    expect(await ask("servo", -10)).toEqual({ pan: 80, tilt: 90 });
    expect(await ask("servo", '{"pan": 5, "tilt": 5}')).toEqual({ pan: 85, tilt: 95 });
    await ask("pulse", 1700);
    expect(pan.now().us).toBe(1700);
  });

  test("moves at its speed, and has arrived and let go when its message leaves", async () => {
    await deploy(node("servo", { speed: "30", speedType: "num", release: true }));
    const from = pan.history().length;
    await ask("servo", 120);
    const pulses = pan
      .history()
      .slice(from)
      .map(({ us }) => us);
    expect(pulses.length).toBeGreaterThan(4);
    expect(pulses.slice(-2)).toEqual([1800, 0]);
  });

  test("saves, visits and deletes a preset", async () => {
    await deploy(
      node("servo"),
      ...["save_preset", "preset"].map((mode) => node("servo", { id: mode, mode })),
    );
    await ask("save_preset", "Gate");
    await ask("servo", 100);
    expect(await ask("preset", "Gate")).toEqual({ pan: 90, tilt: 90 });
    await ask("servo", { delete_preset: "Gate" });
    expect(await refusal("preset", "Gate")).toMatch(/preset cannot be "Gate"/);
  });

  test("writes a pin, and releases", async () => {
    await deploy(
      node("servo", { mode: "pwm", pin: "12" }),
      node("servo", { id: "release", mode: "release" }),
    );
    await ask("servo", "1200");
    await until(() => pan.now().us === 1200);
    expect(await refusal("servo", "")).toMatch(/value cannot be ""/);
    await ask("release", Date.now());
    expect(pan.now().us).toBe(0);
  });
});

describe("pictures", () => {
  test.each([
    ["base64", ""],
    ["dataUrl", "data:image/jpeg;base64,"],
  ])("come as %s, with the rotation", async (format, prefix) => {
    await server.patch({ rotate: 90 });
    await deploy(node("snapshot", { format }), node("stream", { format, autostart: true, maxRate: 0.01 }));
    const [frame] = await red.next("out");
    for (const { payload, image } of [frame, await red.ask("snapshot")]) {
      expect(payload.startsWith(`${prefix}/9j/`)).toBe(true);
      expect(decode(Buffer.from(payload.slice(prefix.length), "base64"))).toHaveLength(160 * 120 * 3);
      expect(image.rotate).toBe(90);
    }
  });

  test("pass through mqtt out and Mosquitto unchanged", async () => {
    const broker = await (await startMosquitto({ password: "secret" })).restart();
    const address = ["-h", "127.0.0.1", "-p", String(broker.port), "-t", "porch", "-C", "1", "-F", "%x"];
    const reader = startProgram("mosquitto_sub", [...address, "-u", "swivelcam", "-P", "secret"]);
    await broker.printed(/ 0 porch/);
    const credentials = { user: "swivelcam", password: "secret" };
    await deploy(
      node("snapshot", { wires: [["mqtt", "out"]] }),
      { id: "mqtt", type: "mqtt out", broker: "broker", topic: "porch" },
      {
        id: "broker",
        type: "mqtt-broker",
        broker: "127.0.0.1",
        port: broker.port,
        credentials,
        x: undefined,
        y: undefined,
        wires: undefined,
      },
    );
    await red.printed(/Connected to broker/);
    const picture = await ask("snapshot");
    await reader.exited;
    expect(Buffer.from(reader.stdout.trim(), "hex")).toEqual(picture);
  });
});

describe("settings and events", () => {
  const modes = ["save", "reboot", "serial"].map((mode) => node("settings", { id: mode, mode }));
  const events = (properties) => [node("events", { wires: [["heard"]], ...properties }), probe("heard")];
  const told = async (count) =>
    (await red.next("heard", count)).map(({ topic, payload }) => [topic, payload]);

  test("reads, changes whole or not at all, and saves", async () => {
    await deploy(
      node("settings"),
      node("settings", { id: "form", mode: "change", controls: { vflip: "on" } }),
      ...modes,
    );
    expect(await ask("settings", Date.now())).toEqual(await server.state());
    expect(await ask("settings", '{"brightness": "2"}')).toMatchObject({ brightness: 2 });
    expect(await refusal("settings", { brightness: 1, lamp: 500 })).toMatch(/lamp cannot be 500/);
    await ask("form", "ignored");
    await ask("save");
    const file = JSON.parse(readFileSync(path.join(dataDir, "cam.json"), "utf8"));
    expect([file.brightness, Boolean(file.vflip)]).toEqual([2, true]);
  });

  test("serial text goes out and comes in, and only watched keys are told", async () => {
    await deploy(...modes, ...events({ keys: "lamp, tilt" }));
    await red.next("heard");
    await ask("serial", "feed 2\n");
    await until(() => heard.includes("^feed 2\r\n"));
    await server.patch({ pan: 95 });
    await server.patch({ lamp: 10 });
    await red.next("heard", 2);
    serial.stdin.write("#fed\n");
    expect(await told(3)).toEqual([
      ["online", true],
      ["state", { lamp: 10 }],
      ["serial", "fed"],
    ]);
  });

  test("a reboot is told as offline, then online", async () => {
    await deploy(...modes, ...events({ kinds: ["online", "offline"] }));
    await red.next("heard");
    await ask("reboot");
    expect(await told(3)).toEqual([
      ["online", true],
      ["offline", false],
      ["online", true],
    ]);
    expect(red.received("heard")[1].state.problem).toEqual(expect.any(String));
  });
});
