import { readFileSync } from "node:fs";
import path from "node:path";
import { CameraClient } from "../../../core";
import { joinBroker, startMosquitto } from "../../support/mosquitto";
import { cameraNode, exampleFlow, probe, startNodeRed } from "../../support/node-red";
import { brightness, difference } from "../../support/pixels";
import { ROOT, runProgram } from "../../support/process";
import { startServer } from "../../support/server";
import { until } from "../../support/wait";

let broker, server, mqtt;

beforeAll(async () => {
  broker = await startMosquitto();
  mqtt = await joinBroker(broker, "swivelcam/porch");
  const args = ["--mqtt", broker.url, "--id", "porch", "--mqtt-discovery", "off"];
  server = await startServer({ sources: ["sim:still", "sim"], args });
  await mqtt.reads("availability", "online");
});
beforeEach(async () => {
  await server.patch({ lamp: 0, pan: 90, tilt: 90, framesize: "QVGA", motion_hold: 1, source: "sim:still" });
  mqtt.forget();
});

async function picture() {
  const before = mqtt.all("snapshot").length;
  await mqtt.send("snapshot/get", "");
  return until(() => mqtt.all("snapshot")[before]);
}

test("a picture asked for right after a change shows it", async () => {
  const dark = await picture();
  await mqtt.send("set/lamp", "ON");
  const lit = await picture();
  expect(brightness(lit)).toBeGreaterThan(brightness(dark) + 10);
  await mqtt.send("set", { pan: 130, speed: 100 });
  const turned = await picture();
  expect(difference(turned, await server.capture())).toBeLessThan(1);
  expect(difference(turned, lit)).toBeGreaterThan(5);
});

test("the state is published wherever its change came from", async () => {
  await mqtt.send("set/source", "sim");
  await mqtt.says("state", ({ source }) => source === "sim");
  await server.request("/control?var=vflip&val=1");
  await mqtt.says("state", ({ vflip }) => vflip);
  await server.patch({ vflip: false });
  expect(mqtt.heard.filter(({ topic }) => topic.startsWith("homeassistant"))).toEqual([]);
});

test.each([
  ["set/lamp", "bright", /lamp cannot be "bright"/],
  ["set/lmap", "5", /"lmap" is not something/],
  ["set", '{"lamp": 9, "pan": 999}', /pan cannot be 999/],
  ["set", "lamp=9", /is not JSON/],
  ["set/preset", "Moon", /preset cannot be "Moon"/],
  ["command", '{"command": "explode"}', /command/],
  ["trigger", "fire", /motion or doorbell/],
  ["snapshot/get", "flash=maybe", /on or off/],
])("%s with %s gets its reason, and changes nothing", async (name, payload, reason) => {
  await mqtt.send(name, payload);
  expect(await mqtt.says("error")).toMatchObject({
    error: "refused",
    topic: `swivelcam/porch/${name}`,
    message: expect.stringMatching(reason),
  });
  expect(await server.state()).toMatchObject({ lamp: 0, pan: 90 });
});

test("a burst of 1,000 values ends on the last good one, also behind a slow move", async () => {
  await mqtt.send("set", { tilt: 100, speed: 10 });
  await mqtt.send("snapshot/get", "");
  for (let value = 1; value <= 1000; value++) {
    void mqtt.send("set/lamp", value === 1000 ? 77 : value % 70);
    void mqtt.send("set/pan", value / 10);
  }
  await mqtt.send("set/pan", "far");
  await mqtt.says("state", ({ lamp, pan, moving }) => lamp === 77 && pan === 100 && !moving);
  expect(mqtt.all("state").length).toBeLessThan(500);
  expect(mqtt.json("error").map(({ parameter }) => parameter)).toEqual(["pan"]);
});

test.each([
  ["motion", () => mqtt.send("trigger", "motion")],
  ["doorbell", () => server.request("/api/camera/trigger/doorbell", { method: "POST" })],
])("outside %s gives an event, a picture and a clip, and reaches clients", async (type, raise) => {
  const client = await CameraClient.connect(server.url, server.login);
  const told = [];
  client.on("event", (event) => told.push(event.type));
  await server.patch({ motion_hold: 600 });
  await raise();
  expect(brightness(await until(() => mqtt.all(`snapshot/${type}`)[0]))).toBeGreaterThan(0);
  await mqtt.says("event", (event) => event.type === type);
  await mqtt.says("event", ({ phase }) => phase === "started");
  expect(mqtt.all("motion").map(String)).toEqual(type === "motion" ? ["ON"] : []);
  await server.patch({ motion_hold: 1 });
  await raise();
  const { clip } = await mqtt.says("event", ({ phase }) => phase === "finished");
  expect(clip.trigger).toBe(type);
  expect(
    (await server.request(`/api/recordings/${clip.id}`, { headers: { range: "bytes=0-7" } })).status,
  ).toBe(206);
  await mqtt.says("state", ({ motion, recording }) => !motion && !recording);
  if (type === "motion") await mqtt.reads("motion", "OFF");
  expect(told).toContain(type);
  await client.close();
});

test("motion and the doorbell at once each get their picture", async () => {
  await Promise.all(["motion", "doorbell"].map((cause) => mqtt.send("trigger", cause)));
  await until(() => mqtt.all("snapshot/motion")[0] && mqtt.all("snapshot/doorbell")[0]);
  await until(async () => !(await server.state()).recording);
});

test("the manual's lines run as written", async () => {
  const [, lines] = /```sh\n([^`]*)```/.exec(readFileSync(path.join(ROOT, "docs/mqtt.md"), "utf8"));
  const onOurPort = ["mosquitto_pub", "mosquitto_sub"].map(
    (name) => `${name}() { command ${name} -h 127.0.0.1 -p ${broker.port} "$@"; }`,
  );
  let printed;
  for (const line of lines.trim().split("\n")) {
    const pictures = mqtt.all("snapshot").length;
    const { code, stdout } = await runProgram("sh", ["-ec", [...onOurPort, line].join("\n")]);
    expect(code).toBe(0);
    printed = stdout;
    // One at a time, since a picture that is still unsent gives way to the next.
    if (/snapshot\/get|doorbell/.test(line)) await until(() => mqtt.all("snapshot").length > pictures, line);
  }
  expect(JSON.parse(printed).online).toBe(true);
  await mqtt.says("state", (state) => state.lamp === 60 && state.preset === "Gate" && state.motion_detection);
  expect(mqtt.all("snapshot").length).toBeGreaterThanOrEqual(2);
  expect(mqtt.json("error")).toEqual([]);
  await server.patch({ motion_detection: false, recording: false });
});

test("the example flow steers the camera, and the settings node rings its doorbell", async () => {
  const example = JSON.stringify(exampleFlow("MQTT")).replaceAll("/demo/", "/porch/");
  const flow = JSON.parse(example.replace('"1883"', `"${broker.port}"`));
  const red = await startNodeRed();
  await red.deployFlow(flow);
  const { id } = flow.find(({ name }) => name === "Lamp 60%");
  await until(async () => {
    await red.inject(id);
    return (await server.state()).lamp === 60;
  });
  await red.deploy([
    cameraNode(server),
    probe("out"),
    { id: "bell", type: "swivelcam-settings", camera: "camera", mode: "doorbell", wires: [["out"]] },
  ]);
  expect((await red.ask("bell")).error).toBeUndefined();
  await mqtt.says("event", ({ type }) => type === "doorbell");
});
