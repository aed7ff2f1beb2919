import { existsSync, readFileSync } from "node:fs";
import path from "node:path";
import { installFakes } from "../../support/fakes";
import { PI_ZERO_2, fakePwm, pwmGpio } from "../../support/fakes/pwm";
import { joinBroker, startMosquitto } from "../../support/mosquitto";
import { folderWith, isAlive } from "../../support/process";
import { startServer, withSmallPictures } from "../../support/server";
import { until } from "../../support/wait";

const capabilities = async (server) => (await server.request("/api/camera/capabilities")).json();
const historyOf = (server) => path.join(server.dataDir, "camera-history.json");
const count = (text, part) => text.split(part).length - 1;

test("a machine that has had a camera is offline without it, says so once, and finds it again", async () => {
  const fakes = installFakes(["rpicam-vid"]);
  const first = await startServer({ sources: ["rpicam"], env: fakes.env });
  await first.stop();
  expect(JSON.parse(readFileSync(historyOf(first), "utf8"))).toEqual({ version: 1, has_had_camera: true });

  fakes.set({ condition: "missing" });
  const server = await startServer({ sources: [], dataDir: first.dataDir, env: fakes.env });
  const state = await server.state();
  expect(state).toMatchObject({
    online: false,
    problem: expect.stringMatching(/No camera was found.*cable/),
  });
  expect(state).not.toHaveProperty("lamp");
  expect((await server.request("/capture")).status).toBe(503);
  expect(count(server.output, "No camera was found")).toBe(1);

  fakes.set({ condition: "ok" });
  expect((await server.capture()).includes("from the camera")).toBe(true);
  expect(await server.state()).toMatchObject({ online: true, problem: null, awb: true });
  expect((await capabilities(server)).model).toBe("Pi camera (imx219)");
  await server.stop();
});

test("the service shows no simulator, and leaves no hung search behind", async () => {
  const fakes = installFakes(["rpicam-vid"], { condition: "forbidden" });
  // systemd sets this between its fork and its exec.
  const preload = path.join(folderWith({ "a.cjs": "process.env.SYSTEMD_EXEC_PID ??= process.pid" }), "a.cjs");
  const server = await startServer({
    sources: [],
    env: { ...fakes.env, NODE_OPTIONS: `--require ${preload}` },
  });
  expect(await server.state()).toMatchObject({ online: false, problem: expect.stringMatching(/-aG video/) });

  fakes.set({ condition: "hung" });
  const { hung } = await until(() => fakes.calls()[0]);
  expect(await server.stop()).toMatchObject({ code: 0 });
  expect([isAlive(hung), existsSync(historyOf(server))]).toEqual([false, false]);
});

test("a camera replaces the simulator for a viewer, and the simulated lamp and servos go", async () => {
  const fakes = installFakes(["rpicam-vid"], { condition: "missing" });
  const inherited = { INVOCATION_ID: "0123456789abcdef", SYSTEMD_EXEC_PID: String(process.pid) };
  const server = await startServer({
    sources: ["auto", "sim:still"],
    dataDir: withSmallPictures(),
    env: { ...fakes.env, ...inherited },
  });
  expect(await server.state()).toMatchObject({ online: true, source: "sim", lamp: 0, pan: 90 });
  expect(existsSync(historyOf(server))).toBe(false);

  let frames = 0;
  for await (const chunk of (await server.request("/stream")).body) {
    if (frames++ === 1) fakes.set({ condition: "ok" });
    if (Buffer.from(chunk).includes("from the camera")) break;
  }
  const { model, controls, commands } = await capabilities(server);
  expect([model, controls.source.choices]).toEqual(["Pi camera (imx219)", ["rpicam", "sim:still"]]);
  expect(["lamp", "pan", "preset", "follow"].filter((name) => name in controls)).toEqual([]);
  expect(commands).not.toContain("pwm");
  expect(await server.state()).not.toHaveProperty("lamp");
  await server.stop();
  expect(existsSync(historyOf(server))).toBe(true);
});

test("a named camera that comes late brings its sensor or its own controls", async () => {
  const fakes = installFakes(["ffmpeg", "v4l2-ctl"], { condition: "missing" });
  const usb = `v4l2:${fakes.device}`;
  const server = await startServer({ sources: ["rpicam", usb], env: fakes.env });
  expect((await server.state()).problem).toMatch(/Cannot run rpicam-vid/);
  await server.patch({ source: usb });
  expect(await server.state()).toMatchObject({ online: false, problem: expect.stringMatching(/Plug it in/) });
  expect((await capabilities(server)).controls).not.toHaveProperty("aec");

  fakes.set({ condition: "ok" });
  fakes.install("libcamera-vid");
  await until(async () => (await server.state()).online);
  expect((await capabilities(server)).controls).toHaveProperty("aec");
  await server.patch({ source: "rpicam" });
  expect((await server.capture()).includes("from the camera")).toBe(true);
  expect((await capabilities(server)).model).toBe("Pi camera (imx219)");
  await server.stop();
});

test("PWM chips that appear or become writable late bring the saved lamp level, presets and follow", async () => {
  const pwm = fakePwm([
    { ...PI_ZERO_2[0], late: true },
    { ...pwmGpio(17), forbidden: true },
  ]);
  const outputs = [
    { name: "lamp", pin: 17 },
    { name: "pan", pin: 12, default: 4823 },
  ];
  const dataDir = folderWith({
    "httpd.json": { lamp: 40, pwm: outputs },
    "settings.json": { version: 1, follow: true },
  });
  const broker = await startMosquitto();
  const mqtt = await joinBroker(broker, "swivelcam/porch");
  const args = [...pwm.args, "--mqtt", broker.url, "--id", "porch"];
  const server = await startServer({
    sources: ["sim:still"],
    dataDir: withSmallPictures(dataDir),
    args,
    env: pwm.env,
  });
  expect(await mqtt.says("state")).not.toHaveProperty("lamp");

  pwm.appear("3f20c000.pwm");
  pwm.allow("pwm_gpio@11");
  await mqtt.says("state", ({ lamp, pan, follow }) => lamp === 40 && pan === 90 && follow);
  await mqtt.says(
    "homeassistant/device/swivelcam_porch/config",
    ({ components }) => components.lamp && components.pan,
  );
  expect(pwm.channel("pwm_gpio@11", 0).now().duty).toBe(0.4);
  expect((await capabilities(server)).commands).toEqual(expect.arrayContaining(["pwm", "save_preset"]));
  await server.patch({ pan: 180 });
  expect(pwm.channel("3f20c000.pwm", 0).now().us).toBe(2400);
  await server.stop();
  expect([count(server.output, "is not in use"), count(server.output, "is now in use")]).toEqual([2, 2]);
  expect(pwm.channel("pwm_gpio@11", 0).now().duty).toBe(0);
});
