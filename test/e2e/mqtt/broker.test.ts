import { execFileSync } from "node:child_process";
import { readFileSync, statSync } from "node:fs";
import path from "node:path";
import { Session } from "../../../core/mqtt/session";
import { startBoard } from "../../support/boards";
import { startHomebridge } from "../../support/homebridge";
import { joinBroker, startMosquitto } from "../../support/mosquitto";
import { brightness } from "../../support/pixels";
import { temporaryFolder } from "../../support/process";
import { startServer, withSmallPictures } from "../../support/server";
import { until } from "../../support/wait";

const BASE = "swivelcam/porch";
const CONFIG = "homeassistant/device/swivelcam_porch/config";
const serve = (broker, ...args) =>
  startServer({
    sources: ["sim:still"],
    dataDir: withSmallPictures(),
    args: ["--mqtt", broker.url, "--id", "porch", ...args],
  });

test("availability is true after a crash and a clean stop, and retained commands are ignored", async () => {
  const broker = await startMosquitto();
  const mqtt = await joinBroker(broker, BASE);
  await mqtt.send("set/pan", 10, { retain: true, qos: 1 });
  await mqtt.send("command", { command: "reboot" }, { retain: true, qos: 1 });
  let server = await serve(broker);
  await mqtt.reads("availability", "online");
  await server.printed(/(retained command[^]*){2}/);
  expect((await server.state()).pan).toBe(90);

  await server.stop("SIGKILL");
  await mqtt.reads("availability", "offline");
  server = await server.startAgain();
  await mqtt.reads("availability", "online");
  expect(await server.stop()).toMatchObject({ code: 0 });
  await (await joinBroker(broker, BASE)).reads("availability", "offline");
});

test("a broker that is down at the start, or restarts, costs nothing else", async () => {
  let broker = await startMosquitto();
  await broker.stop();
  const server = await serve(broker);
  await server.printed(/MQTT broker at \S+ is unreachable/);
  expect((await server.patch({ lamp: 20 })).ok).toBe(true);
  broker = await broker.startAgain();
  const before = await joinBroker(broker, BASE);
  await before.says("state", ({ lamp }) => lamp === 20);
  await until(() => before.all("snapshot")[0]);

  const mark = server.output.length;
  await broker.stop("SIGKILL");
  await server.printed(/is unreachable/, mark);
  await server.patch({ lamp: 30 });
  for (let ring = 0; ring < 5; ring++)
    await server.request("/api/camera/trigger/doorbell", { method: "POST" });
  // Frozen, it cannot reconnect before we listen.
  process.kill(server.pid, "SIGSTOP");
  const after = await joinBroker(await broker.startAgain(), BASE).finally(() =>
    process.kill(server.pid, "SIGCONT"),
  );
  await after.says("state", ({ lamp }) => lamp === 30);
  await after.says(CONFIG);
  await after.send("set/lamp", 40);
  await after.says("state", ({ lamp }) => lamp === 40);
  expect(after.heard.filter(({ topic }) => topic.includes("snapshot"))).toEqual([]);
});

test("two cameras with one id are told so", async () => {
  const { url } = await startMosquitto();
  const log = { info() {}, warn() {} };
  const twins = [1, 2].map(
    () => new Session({ url }, "twin", ["set"], { connected() {}, message() {} }, log),
  );
  await until(() => twins.some(({ problem }) => /same id/.test(problem))).finally(() =>
    Promise.all(twins.map((twin) => twin.close())),
  );
});

test("a wrong password is named and never shown; the right one is stored, over TLS", async () => {
  const [cert, key] = ["cert.pem", "key.pem"].map((name) => path.join(temporaryFolder(), name));
  const request =
    "req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -subj /CN=broker -addext subjectAltName=IP:127.0.0.1";
  execFileSync("openssl", [...request.split(" "), "-keyout", key, "-out", cert], { stdio: "ignore" });
  const broker = await startMosquitto({ password: "s3cret/#", tls: { cert, key } });
  const url = broker.url.replace("//", "//swivelcam:wr0ng@");

  const distrustful = await serve({ url });
  await distrustful.printed(/certificate that cannot be trusted/);
  const refused = await serve({ url }, "--mqtt-ca", cert);
  await refused.printed(/refuses the login/);
  const report = await (await refused.request("/api/mqtt")).text();
  expect(JSON.parse(report)).toMatchObject({
    connected: false,
    fixed: true,
    problem: expect.stringMatching(/login/),
  });
  expect(report + refused.output + distrustful.output).not.toContain("wr0ng");
  await Promise.all([distrustful.stop(), refused.stop()]);

  let server = await startServer({
    sources: ["sim:still"],
    dataDir: withSmallPictures(),
    env: { NODE_EXTRA_CA_CERTS: cert },
  });
  const put = (body) =>
    server.request("/api/mqtt", {
      method: "PUT",
      headers: { "content-type": "application/json" },
      body: JSON.stringify(body),
    });
  const settings = { url: broker.url, username: "swivelcam", prefix: "home/cams", id: "Front door / #2+" };
  expect(await (await put({ ...settings, prefix: "a/#" })).json()).toMatchObject({ parameter: "prefix" });
  await put({ ...settings, ...broker.login });
  expect(await (await put(settings)).json()).toMatchObject({
    has_password: true,
    topic: "home/cams/Front_door_2",
  });
  await server.stop();
  server = await server.startAgain();
  const mqtt = await joinBroker(broker, "home/cams/Front_door_2", { ca: readFileSync(cert) });
  await mqtt.reads("availability", "online");

  // Under a new id it leaves no twin in Home Assistant.
  const [before, after] = ["Front_door_2", "gate"].map((id) => `homeassistant/device/home_cams_${id}/config`);
  await put(settings);
  await mqtt.reads("availability", "online");
  expect(mqtt.all(before).map(String)).not.toContain("");
  await put({ ...settings, id: "gate" });
  await mqtt.reads(before, "");
  expect((await mqtt.says(after)).device.name).toBe("gate");
  expect(statSync(path.join(server.dataDir, "mqtt.json")).mode & 0o077).toBe(0);
  expect(await (await put({ ...settings, url: `${broker.url}/other` })).json()).toMatchObject({
    has_password: false,
  });
});

test("Home Assistant gets one device whose entities work, again at its birth, and loses what has gone", async () => {
  const broker = await startMosquitto();
  const mqtt = await joinBroker(broker, BASE);
  await mqtt.send(
    CONFIG,
    { components: { siren: { platform: "switch", unique_id: "x" } } },
    { retain: true, qos: 1 },
  );
  const server = await serve(broker);
  await mqtt.says(CONFIG, ({ components: { siren } }) => siren && !siren.unique_id);
  await mqtt.send("command", { command: "save_preset", name: "Gate", pan: 120 });
  const { components, ...device } = await mqtt.says(CONFIG, (config) => config.components.preset);
  expect(device).toMatchObject({
    device: { identifiers: ["swivelcam_porch"] },
    availability_topic: `${BASE}/availability`,
  });
  expect(components).toMatchObject({
    camera: { platform: "camera", topic: `${BASE}/snapshot` },
    lamp: { platform: "light", brightness_scale: 100 },
    pan: { platform: "number", min: 0, max: 180 },
    preset: { platform: "select", options: ["Gate"] },
    motion: { platform: "binary_sensor" },
    recording: { platform: "switch" },
    saturation: { enabled_by_default: false },
    storage_free: { entity_category: "diagnostic" },
  });
  expect(components).not.toHaveProperty("siren");
  expect(components).not.toHaveProperty("xclk");

  // Each template reads a key of the state, and each entity's payloads are taken.
  const state = await server.state();
  for (const [, key] of JSON.stringify({ ...components, doorbell: null }).matchAll(/value_json\.(\w+)/g))
    expect(state).toHaveProperty(key);
  for (const [key, { command_topic: topic, payload_press: press, options, min }] of Object.entries(
    components,
  )) {
    if (!topic || key === "reboot") continue;
    const plain = components[key].platform === "text" ? state[key] : (press ?? min ?? "OFF");
    for (const payload of options ?? [plain]) await mqtt.send(topic.slice(BASE.length + 1), payload);
  }
  await mqtt.send("set", { lamp: 12, framesize: "QVGA" });
  await mqtt.send("command", { command: "delete_preset", name: "Gate" });
  await mqtt.says(CONFIG, ({ components: { preset } }) => preset && !preset.unique_id);
  await until(() => !mqtt.json(CONFIG).at(-1).components.preset);
  expect(mqtt.json("error")).toEqual([]);

  await mqtt.says("state", ({ lamp }) => lamp === 12);
  mqtt.forget();
  await mqtt.send("homeassistant/status", "online");
  await Promise.all([mqtt.says(CONFIG), mqtt.says("state"), until(() => mqtt.all("snapshot")[0])]);
});

test("Homebridge brings a bare board to MQTT, and tells when it is away", async () => {
  const [broker, board] = await Promise.all([startMosquitto({ password: "s3cret" }), startBoard("C")]);
  const mqtt = await joinBroker(broker, "swivelcam/Back_yard");
  const homebridge = await startHomebridge({
    cameras: [{ name: "Back yard", url: board.url, ...board.login, doorbell: true }],
    platform: { mqtt: { url: broker.url, ...broker.login } },
  });
  await mqtt.reads("availability", "online");
  const { device, components } = await mqtt.says("homeassistant/device/swivelcam_Back_yard/config");
  expect([device.name, "lamp" in components, "recording" in components]).toEqual(["Back yard", true, false]);

  for (let value = 1; value <= 1000; value++) void mqtt.send("set/lamp", value === 1000 ? 100 : value % 50);
  await mqtt.says("state", ({ lamp }) => lamp === 100);
  expect(board.pwm[4]).toBeGreaterThan(0);
  const home = await homebridge.controller();
  const { ids } = await home.accessory("Back yard");
  const [bell, motion] = [ids("bell")[0], ids("motion")[0]];
  const pushed = await home.follow([bell, motion]);
  await mqtt.send("trigger", "doorbell");
  await mqtt.send("trigger", "motion");
  await until(() => pushed[bell] === 0 && pushed[motion] === 1, "Home to hear of both");
  await mqtt.reads("motion", "ON");
  expect(brightness(await until(() => mqtt.all("snapshot/motion")[0]))).toBeGreaterThan(0);

  board.powerOff();
  await mqtt.reads("availability", "offline");
  await mqtt.says("event", ({ type }) => type === "offline");
  board.powerOn();
  await mqtt.reads("availability", "online");
  await homebridge.stop();
  await mqtt.reads("availability", "offline");
  expect(homebridge.output).not.toContain("s3cret");
  await board.close();
});
