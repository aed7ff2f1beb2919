import path from "node:path";
import { defineCommand } from "./command";
import { DEFAULT_PWM_ROOT, consoleLog, defaultDataDir } from "./serve";

export const lampOff = defineCommand({
  summary: "Darken the lamp that a crashed server on this machine has left on",
  // prettier-ignore
  flags: {
    "data-dir": { value: "DIR", help: "The server's data directory; ~/.local/share/swivelcam unless given", fromEnvironment: true },
    "pwm-root": { value: "DIR", help: "The kernel's PWM folder; /sys/class/pwm unless given", fromEnvironment: true },
  },
  example: "swivelcam lamp-off --data-dir /var/lib/swivelcam",
  async run(flags) {
    const { Preferences } = await import("../settings/preferences.js");
    const { openPwmChannel } = await import("../outputs/sysfs.js");
    const dataDir = path.resolve(flags["data-dir"] ?? defaultDataDir());
    const { outputs } = await Preferences.load(dataDir, consoleLog(false));
    const lamp = outputs.find(({ name }) => name === "lamp");
    if (!lamp) {
      console.log(`No lamp is configured in ${dataDir}.`);
      return;
    }
    // An output opens at duty 0.
    const channel = await openPwmChannel(flags["pwm-root"] ?? DEFAULT_PWM_ROOT, {
      ...lamp,
      inverted: lamp.invert,
    });
    await channel.close();
  },
});
