import { CameraClient } from "../../../core/client/camera-client";
import { joinBroker, startMosquitto } from "../../support/mosquitto";
import { freePort, temporaryFolder } from "../../support/process";
import { PASSWORD, startServer, swivelcam } from "../../support/server";

let host, server, mqtt, sources;
const rtsp = (rest) => `rtsp://${host}/${rest}`;

beforeAll(async () => {
  host = `127.0.0.1:${await freePort()}`;
  sources = [
    rtsp("s?user=a&loginpas=SECRET1"),
    rtsp("s?user=a&loginpas=SECRET2"),
    rtsp("t?password=SECRET3&channel=1"),
    `http://${host}/video.mjpg?SECRET4`,
    `http://${host}/video.mjpg?SECRET5`,
    `ws://${host}/user=a_pw=SECRET6_`,
  ];
  const broker = await startMosquitto();
  mqtt = await joinBroker(broker, "swivelcam/porch");
  server = await startServer({ sources, args: ["--mqtt", broker.url, "--id", "porch", "--verbose"] });
});

test("each source has its own id, and no secret shows anywhere", async () => {
  const { choices } = (await (await server.request("/api/camera/capabilities")).json()).controls.source;
  expect(choices).toEqual([
    rtsp("s?user=***&loginpas=***"),
    rtsp("s?user=***&loginpas=*** (2)"),
    rtsp("t?password=***&channel=***"),
    `http://${host}/`,
    `http://${host}/ (2)`,
    `http://${host}/user=***`,
  ]);
  const shown = [];
  for (const source of choices) {
    expect(await (await server.patch({ source })).json()).toMatchObject({ source });
    for (const route of ["/capture", "/api/camera/status", "/api/camera/capabilities", "/status", "/system"])
      shown.push(await (await server.request(route)).text());
  }
  await mqtt.says("homeassistant/device/swivelcam_porch/config");
  await mqtt.says("state", ({ source }) => source === choices.at(-1));
  expect(server.output).toContain(`${choices[0]} refuses the connection`);
  expect([server.output, ...shown, ...mqtt.heard.map(({ payload }) => payload)].join()).not.toContain(
    "SECRET",
  );
});

test("the ids of release 0.1.0 still switch, by every way in", async () => {
  const [first, second, third] = [sources[0], sources[1], rtsp("t?password=***&channel=1")];
  expect((await (await server.patch({ source: second })).json()).source).toMatch(/\(2\)$/);
  await server.request(`/api/camera/switch?source=${encodeURIComponent(first)}`, { method: "POST" });
  expect((await server.state()).source).toBe(rtsp("s?user=***&loginpas=***"));

  const client = await CameraClient.connect(server.url, server.login);
  const state = await client.set({ source: third }).finally(() => client.close());
  expect(state.source).toBe(rtsp("t?password=***&channel=***"));

  mqtt.forget();
  await mqtt.send("set/source", second);
  await mqtt.says("state", ({ source }) => source.endsWith("*** (2)"));
});

test("a wrong id changes nothing, and is not repeated", async () => {
  const change = { source: rtsp("s?user=a&loginpas=SECRET9"), name: "Other" };
  const response = await server.patch(change);
  const env = { SWIVELCAM_PASSWORD: PASSWORD };
  const { code, output } = await swivelcam(["set", server.url, JSON.stringify(change)], { env });
  expect([response.status, code === 0, (await server.state()).name === "Other"]).toEqual([400, false, false]);
  for (const text of [await response.text(), output]) {
    expect(text).toContain("source cannot be");
    expect(text).not.toContain("SECRET");
  }
});

test("doctor and the errors of serve show no secret", async () => {
  const common = ["--host", "127.0.0.1", "--port", "0", "--data-dir", temporaryFolder()];
  const run = (command, specs) => swivelcam([command, ...common, ...specs.map((spec) => `--source=${spec}`)]);
  const doctor = await run("doctor", [sources[0], sources[5], `file:${sources[3]}`]);
  expect(doctor.output).toMatch(/refuses the connection[^]*Cannot reach[^]*takes a path/);
  const twice = await run("serve", [sources[0], sources[0]]);
  expect(twice.output).toContain("is given twice");
  expect(doctor.output + twice.output).not.toContain("SECRET");
});
