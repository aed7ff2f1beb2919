import { existsSync, mkdirSync, readFileSync, renameSync, symlinkSync, writeFileSync } from "node:fs";
import path from "node:path";
import { temporaryFolder } from "../process";

const KERNEL = path.join(__dirname, "pwm-kernel.cjs");
const BCM = { compatible: "brcm,bcm2835-pwm", npwm: 2 };
const RP1 = { compatible: "raspberrypi,rp1-pwm", npwm: 4 };

/** Each board lists first the chips that must be left alone, so that taking pwmchip0 fails. */
export const PI_ZERO_2 = [{ device: "3f20c000.pwm", ...BCM }];
export const PI_4 = [
  { device: "fe20c800.pwm", ...BCM },
  { device: "fe20c000.pwm", ...BCM },
];
export const PI_5 = [
  { device: "107d517a80.pwm", compatible: "brcm,bcm7038-pwm", npwm: 2 },
  { device: "1f0009c000.pwm", ...RP1, held: [3] },
  { device: "1f00098000.pwm", ...RP1 },
];
export const PCA9685 = { device: "1-0040", compatible: "nxp,pca9685-pwm", npwm: 17 };
export const pwmGpio = (pin) => ({ device: `pwm_gpio@${pin.toString(16)}`, compatible: "pwm-gpio", npwm: 1 });

/**
 * Lays out /sys/class/pwm for these chips, for `startServer({ args: pwm.args, env: pwm.env })`. A chip may also
 * have `held` channels, be `forbidden` to this user, or set `udevMs`: how long a new channel stays root's. A
 * `late` one is not there until `appear` is called.
 */
export function fakePwm(chips) {
  const sys = temporaryFolder();
  const root = path.join(sys, "class/pwm");
  mkdirSync(root, { recursive: true });
  const chipFolder = (device) =>
    path.join(root, `pwmchip${chips.findIndex((chip) => chip.device === device)}`);
  const waitingFolder = (device) => path.join(sys, device);
  for (const chip of chips) {
    const [folder, device] = [
      chip.late ? waitingFolder(chip.device) : chipFolder(chip.device),
      path.join(sys, "devices", chip.device),
    ];
    mkdirSync(path.join(device, "of_node"), { recursive: true });
    writeFileSync(path.join(device, "of_node/compatible"), `${chip.compatible}\0`);
    mkdirSync(folder);
    symlinkSync(device, path.join(folder, "device"));
    const secrets = { ".chip": JSON.stringify({ udevMs: 40, ...chip }), ".prescale": "30" };
    for (const [name, text] of Object.entries({
      npwm: `${chip.npwm}\n`,
      export: "",
      unexport: "",
      ...secrets,
    })) {
      writeFileSync(path.join(folder, name), text);
    }
  }
  return {
    root,
    args: ["--pwm-root", root],
    env: { NODE_OPTIONS: `${process.env.NODE_OPTIONS ?? ""} --require ${JSON.stringify(KERNEL)}` },
    chipFolder,
    appear: (device) => renameSync(waitingFolder(device), chipFolder(device)),
    /** Opens a `forbidden` chip to this user, as udev does. */
    allow(device) {
      const file = path.join(chipFolder(device), ".chip");
      const chip = JSON.parse(readFileSync(file, "utf8"));
      writeFileSync(`${file}.next`, JSON.stringify({ ...chip, forbidden: false }));
      renameSync(`${file}.next`, file);
    },
    channel(device, number) {
      const folder = path.join(chipFolder(device), `pwm${number}`);
      /** Every state that the kernel accepted, oldest first. `duty` is 0 to 1, and `us` is the pulse. */
      const history = () =>
        (existsSync(`${folder}.history`) ? readFileSync(`${folder}.history`, "utf8") : "")
          .split("\n")
          .slice(0, -1)
          .map((line) => JSON.parse(line))
          .map((state) => ({ ...state, duty: state.duty_cycle / state.period, us: state.duty_cycle / 1000 }));
      return { folder, history, now: () => history().at(-1) };
    },
  };
}
