import path from "node:path";
import { writeFile } from "../support/fakes/pwm-kernel.cjs";
import { openPwmChannel } from "../../camera-server/outputs/sysfs";
import { PCA9685, PI_4, PI_5, PI_ZERO_2, fakePwm, pwmGpio } from "../support/fakes/pwm";

const servo = (pin, more = {}) => ({ pin, frequency: 50, ...more });
const onPca = (pin, frequency) => ({ pin, frequency, chip: "pca9685" });

test("the fake refuses what the kernel refuses", async () => {
  const chip = fakePwm([{ ...PI_ZERO_2[0], udevMs: 0 }]).chipFolder("3f20c000.pwm");
  const write = (name, text) => writeFile(path.join(chip, name), text).catch(({ code }) => code);
  for (const [name, text, code] of [
    ["export", "2", "ENODEV"],
    ["unexport", "0", "ENODEV"],
    ["export", "0"],
    ["export", "0", "EBUSY"],
    ["pwm0/enable", "1", "EINVAL"],
    ["pwm0/duty_cycle", "0", "EINVAL"],
    ["pwm0/period", "1000"],
    ["pwm0/duty_cycle", "1001", "EINVAL"],
    ["pwm0/duty_cycle", "1.5", "EINVAL"],
    ["pwm0/duty_cycle", "900"],
    ["pwm0/period", "800", "EINVAL"],
  ]) {
    expect([name, text, await write(name, text)]).toEqual([name, text, code]);
  }
});

test.each([
  [PI_ZERO_2, servo(13), "3f20c000.pwm", 1],
  [PI_4, servo(18), "fe20c000.pwm", 0],
  [PI_5, servo(12), "1f00098000.pwm", 0],
  [PI_5, servo(19), "1f00098000.pwm", 3],
  [[...PI_4, pwmGpio(1), pwmGpio(17)], servo(17), "pwm_gpio@11", 0],
  [[...PI_4, pwmGpio(18)], servo(18), "pwm_gpio@12", 0],
  [[...PI_4, PCA9685], onPca(12, 50), "1-0040", 12],
  [[...PI_4, PCA9685], servo(12, { chip: 2, channel: 5 }), "1-0040", 5],
])("finds the channel by device (%#)", async (chips, where, device, channel) => {
  const pwm = fakePwm(chips);
  await (await openPwmChannel(pwm.root, where)).write(0.075);
  expect(pwm.channel(device, channel).now()).toMatchObject({ period: 20e6, us: 1500, enable: 1 });
});

test.each([
  [[], servo(13), '"dtoverlay=pwm-2chan,pin=12,func=4,pin2=13,func2=4"'],
  [PI_5.slice(0, 2), servo(18), '"dtoverlay=pwm-2chan,pin=18,func=2,pin2=19,func2=2"'],
  [PI_4, servo(17), '"dtoverlay=pwm-gpio,gpio=17"'],
  [PI_4, servo(32), "no GPIO 32"],
  [PI_4, servo(0, { chip: "1-0041" }), '"dtoverlay=i2c-pwm-pca9685a,addr=0x41"'],
  [PI_5, servo(12, { chip: 1 }), "belongs to the Pi itself"],
  [[PCA9685], onPca(16, 50), "at most 15"],
  [[PCA9685], onPca(0, 10), "24 or more"],
  [[{ ...PI_4[1], held: [0] }], servo(12), "A kernel driver holds"],
  [[{ ...PI_4[1], forbidden: true }], servo(12), "sudo usermod -aG gpio"],
])("names the cure (%#)", async (chips, where, cure) => {
  await expect(openPwmChannel(fakePwm(chips).root, where)).rejects.toThrow(cure);
});

test("refuses two pins on one channel until the first is closed", async () => {
  const { root } = fakePwm(PI_4);
  const first = await openPwmChannel(root, servo(12));
  await expect(openPwmChannel(root, servo(18))).rejects.toThrow("dtoverlay=pwm-gpio,gpio=18");
  await first.close();
  await expect(first.write(0)).rejects.toThrow("closed");
  await openPwmChannel(root, servo(18));
});

test("takes over a channel left inverted, with a duty longer than the new period", async () => {
  const pwm = fakePwm(PI_4);
  const channel = pwm.channel("fe20c000.pwm", 0);
  const earlier = await openPwmChannel(pwm.root, servo(12));
  await earlier.write(0.5);
  await earlier.close();
  for (const [name, text] of Object.entries({ enable: "0", polarity: "inversed" })) {
    await writeFile(path.join(channel.folder, name), text);
  }
  await openPwmChannel(pwm.root, { pin: 12, frequency: 50_000 });
  expect(channel.now()).toMatchObject({ period: 20_000, duty: 0, polarity: "normal", enable: 1 });
});

test("drops superseded writes, and closes only after the last", async () => {
  const pwm = fakePwm(PI_4);
  const output = await openPwmChannel(pwm.root, servo(12));
  const { history } = pwm.channel("fe20c000.pwm", 0);
  const before = history().length;
  void output.write(0.01);
  await Promise.resolve();
  for (let step = 2; step <= 50; step++) void output.write(step / 100);
  await output.close();
  expect(history().slice(before)).toMatchObject([{ duty: 0.01 }, { duty: 0.5, enable: 1 }]);
});

test("an inverted 50 kHz lamp on software PWM starts dark, at 1 kHz", async () => {
  const pwm = fakePwm([pwmGpio(4)]);
  const lamp = await openPwmChannel(pwm.root, { pin: 4, frequency: 50_000, inverted: true });
  await lamp.write(0.25);
  const running = pwm
    .channel("pwm_gpio@4", 0)
    .history()
    .filter(({ enable }) => enable);
  expect(running).toMatchObject([{ duty: 1 }, { duty: 0.75, period: 1e6 }]);
});

test("a lamp on a PCA9685 follows the servos' period, also after a restart", async () => {
  const pwm = fakePwm([PCA9685]);
  for (let run = 0; run < 2; run++) {
    const lamp = await openPwmChannel(pwm.root, onPca(0, 50_000));
    await lamp.write(0.4);
    const pan = await openPwmChannel(pwm.root, onPca(1, 50));
    await pan.write(0.075);
    await expect(openPwmChannel(pwm.root, onPca(2, 60))).rejects.toThrow('Set "frequency" to 50');
    expect(pwm.channel("1-0040", 0).now()).toMatchObject({ period: 20e6, duty: 0.4, enable: 1 });
    expect(pwm.channel("1-0040", 1).now()).toMatchObject({ period: 20e6, us: 1500, enable: 1 });
    await Promise.all([lamp.close(), pan.close()]);
  }
});
