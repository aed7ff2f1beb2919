import { writeFileSync } from "node:fs";
import path from "node:path";
import { PI_5, fakePwm, pwmGpio } from "../support/fakes/pwm";
import { temporaryFolder } from "../support/process";
import { startServer, swivelcam } from "../support/server";
import { openSocket } from "../support/sockets";
import { until } from "../support/wait";

const pwm = fakePwm([...PI_5, pwmGpio(17)]);
const lamp = pwm.channel("pwm_gpio@11", 0);
const [pan, tilt] = [0, 1].map((channel) => pwm.channel("1f00098000.pwm", channel));
let server;

beforeAll(async () => {
  const dataDir = temporaryFolder();
  const servo = { min_us: 600, max_us: 2400, default: 4915 };
  const entries = [
    { name: "lamp", pin: 17, frequency: 50_000, resolution: 9 },
    { name: "pan", pin: 12, ...servo, speed: 60 },
    { name: "tilt", pin: 13, ...servo, invert: true, release_after_ms: 100 },
    { name: "feeder", pin: 22 },
  ];
  writeFileSync(path.join(dataDir, "httpd.json"), JSON.stringify({ pwm: entries }));
  server = await startServer({ dataDir, args: pwm.args, env: pwm.env });
});

test("starts dark and centred, and names the overlay that an output lacks", async () => {
  expect(lamp.now()).toMatchObject({ duty: 0, enable: 1 });
  expect(pan.now().us).toBeCloseTo(1500, 0);
  await server.printed(/feeder on pin 22.*"dtoverlay=pwm-gpio,gpio=22"/);
});

test("dims the lamp", async () => {
  await server.patch({ lamp: 40 });
  expect(lamp.now()).toMatchObject({ duty: 0.4, period: 1e6 });
});

test("moves a servo with a speed through the angles between", async () => {
  const from = pan.history().length;
  await server.patch({ pan: 180 });
  await until(() => pan.now().us === 2400);
  const pulses = pan
    .history()
    .slice(from)
    .map(({ us }) => us);
  expect(new Set(pulses).size).toBeGreaterThan(4);
  expect(pulses).toEqual([...pulses].sort((a, b) => a - b));
});

test("turns an inverted servo the other way, and then releases it", async () => {
  await server.patch({ tilt: 30 });
  await until(() => tilt.history().some(({ us }) => us === 2100) && tilt.now().us === 0);
  expect(tilt.history().slice(-2)).toMatchObject([{ us: 2100 }, { us: 0, enable: 1 }]);
});

test("obeys w, and returns to the default when its socket closes", async () => {
  const socket = await openSocket(server, "/ws");
  socket.send("c");
  socket.send(Buffer.from(["w".charCodeAt(0), 12, 1, 1, 45]));
  await until(() => pan.now().us === 1050);
  socket.close();
  await until(() => Math.round(pan.now().us) === 1500);
  expect(await server.state()).toMatchObject({ pan: 90 });
});

test("leaves the lamp dark and enabled on exit", async () => {
  await server.patch({ lamp: 100 });
  expect(lamp.now().duty).toBe(1);
  await server.stop();
  expect([lamp.now(), pan.now()]).toMatchObject([{ duty: 0, enable: 1 }, { duty: 0 }]);
});

test("takes up its channels again, and lamp-off darkens the lamp after a crash", async () => {
  server = await server.startAgain();
  await server.patch({ lamp: 70 });
  await server.stop("SIGKILL");
  expect(lamp.now().duty).toBe(0.7);
  const { code } = await swivelcam(["lamp-off", "--data-dir", server.dataDir, ...pwm.args], { env: pwm.env });
  expect([code, lamp.now()]).toMatchObject([0, { duty: 0, enable: 1 }]);
});
