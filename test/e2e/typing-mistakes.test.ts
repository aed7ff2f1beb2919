import { PI_5, fakePwm, pwmGpio } from "../support/fakes/pwm";
import { folderWith } from "../support/process";
import { startServer } from "../support/server";
import { openSocket } from "../support/sockets";
import { until } from "../support/wait";

async function serve(httpd) {
  const pwm = fakePwm([...PI_5, pwmGpio(17)]);
  const server = await startServer({
    dataDir: folderWith({ "httpd.json": httpd }),
    args: pwm.args,
    env: pwm.env,
  });
  const [pin12, pin13] = [0, 1].map((channel) => pwm.channel("1f00098000.pwm", channel));
  return { server, pin12, pin13, pin17: pwm.channel("pwm_gpio@11", 0) };
}

test("limits in another spelling hold the servo", async () => {
  const { server, pin13 } = await serve({ PWM: [{ Name: "Tilt", pin: 13, minAngle: 30, "max-angle": 150 }] });
  expect((await server.patch({ tilt: 180 })).status).toBe(400);
  await server.patch({ tilt_by: 180 });
  await server.patch({ tilt_by: -180 });
  await server.stop();
  const pulses = pin13.history().map(({ us }) => Math.round(us));
  expect(pulses.filter((us) => us > 0)).toEqual([2091, 853]);
});

test.each([
  ["a misspelt limit", { max_angel: 150 }, /"max_angle"\? The servo on pin 12 stays off/],
  ["a default in degrees", { default: 90 }, /write 4823\. The servo on pin 12 stays off/],
])("a servo with %s gets no pulse, and the others keep their roles", async (_mistake, keys, reason) => {
  const { server, pin12, pin13, pin17 } = await serve({
    lamp: 0,
    pwm: [
      { pin: 17, frequency: 1000, resolution: 9 },
      { pin: 12, default: 4823, ...keys },
      { pin: 13, resolution: 10, default: 42 },
    ],
  });
  await server.printed(reason);
  expect(pin13.now().us).toBeCloseTo(820, 0);
  expect((await server.patch({ pan: 10 })).ok).toBe(false);
  expect(pin13.now().us).toBeCloseTo(820, 0);

  const socket = await openSocket(server, "/ws");
  socket.send("c");
  for (const pin of [12, 13]) socket.send(Buffer.from(["w".charCodeAt(0), pin, 1, 1, 180]));
  await until(() => pin13.now().us === 2400);
  await server.patch({ tilt: 0, lamp: 40 });
  expect([pin13.now().us, pin17.now().duty]).toEqual([544, 0.4]);
  socket.close();
  await server.stop();
  expect(pin12.history()).toEqual([]);
});
