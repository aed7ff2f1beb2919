import { access, constants, readFile } from "node:fs/promises";
import path from "node:path";
import { messageOf } from "../../core/errors";
import { run } from "../../core/util/subprocess";
import {
  HARDWARE_PINS,
  addToBootConfig,
  channelFolder,
  isHeaderChip,
  listChips,
  locateChannel,
  overlayFor,
  sharedChannelError,
} from "../outputs/chips";
import type { ChannelLocation } from "../outputs/chips";
import type { OutputConfig } from "../outputs/output";
import { explainFailure } from "../outputs/sysfs-files";
import { fail, ok, warn } from "./finding";
import type { CheckResult } from "./finding";

interface BootConfig {
  file: string;
  /** The last `pwm` or `pwm-2chan` line. It overrides earlier ones. */
  overlay?: string;
  hasAudio: boolean;
}

async function readBootConfig(file: string): Promise<BootConfig | undefined> {
  const text = await readFile(file, "utf8").catch(() => undefined);
  if (text === undefined) return undefined;
  // A stock file ends in sections for Compute Modules, where an added line does nothing on other boards.
  const lines = text
    .split(/^(?=\[)/m)
    .filter((section) => !/^\[(none|cm\w+)\]/.test(section))
    .flatMap((section) => section.split("\n").map((line) => line.trim()));
  const last = (pattern: RegExp): string | undefined => lines.filter((line) => pattern.test(line)).at(-1);
  return {
    file,
    overlay: last(/^dtoverlay=pwm(-2chan)?(,|$)/),
    hasAudio: last(/^dtparam=audio=/) === "dtparam=audio=on",
  };
}

function overlayRoutesPin(overlay: string, pin: number): boolean {
  const setting = (name: string, fallback: number): number =>
    Number(new RegExp(`,${name}=(\\d+)`).exec(overlay)?.[1] ?? fallback);
  const pairs = [[setting("pin", 18), setting("func", 2)]];
  if (overlay.includes("2chan")) pairs.push([setting("pin2", 19), setting("func2", 2)]);
  return pairs.some(([routed, func]) => routed === pin && func === HARDWARE_PINS[pin]?.func);
}

/** The kernel takes writes to a channel that reaches no pin, so the server itself cannot notice this fault. */
async function routingFault(
  pin: number,
  { chip }: ChannelLocation,
  boot?: BootConfig,
): Promise<CheckResult | undefined> {
  if (!isHeaderChip(chip) || !HARDWARE_PINS[pin]) return undefined;
  const { code, stdout } = await run("pinctrl", ["get", String(pin)], { timeoutMs: 5000 });
  const live = code === 0 ? stdout.includes("PWM") : undefined;
  const isConfigured = boot && overlayRoutesPin(boot.overlay ?? "", pin);
  if ((live ?? isConfigured) !== false) return undefined;
  const fault = `GPIO ${pin} is not connected to its PWM channel.`;
  if (isConfigured)
    return fail(`${fault} Run "sudo reboot"; if that does not help, another overlay has the pin.`);
  if (!boot?.overlay) return fail(`${fault} ${addToBootConfig(overlayFor(pin))}`);
  return fail(
    `${fault} In ${boot.file}, replace "${boot.overlay}" with "${overlayFor(pin)}", or, if that line's pins ` +
      `are in use, add "dtoverlay=pwm-gpio,gpio=${pin}". Then reboot.`,
  );
}

/** Only reads, so it does not disturb the outputs of a running server. */
export async function checkPwm(
  root: string,
  outputs: readonly OutputConfig[],
  bootFile: string,
): Promise<CheckResult[]> {
  if (outputs.length === 0)
    return [
      warn('No lamp or servo is configured. Add a "pwm" list to httpd.json: see docs/raspberry-pi.md.'),
    ];
  const [chips, boot] = await Promise.all([listChips(root), readBootConfig(bootFile)]);
  const taken = new Map<string, { pin: number; location: ChannelLocation }>();

  async function check(output: OutputConfig): Promise<CheckResult> {
    const location = locateChannel(chips, output);
    const holder = taken.get(channelFolder(location));
    if (holder) throw sharedChannelError(output.pin, holder.pin, location);
    taken.set(channelFolder(location), { pin: output.pin, location });
    await access(path.join(location.chip.folder, "export"), constants.W_OK).catch((error: unknown) => {
      throw explainFailure(error, location);
    });
    return (
      (await routingFault(output.pin, location, boot)) ??
      ok(`Channel ${location.channel} of ${location.chip.device}.`)
    );
  }

  const verdicts: CheckResult[] = [];
  for (const output of outputs) {
    const { status, message } = await check(output).catch((error: unknown) => fail(messageOf(error)));
    verdicts.push({ status, message: `${output.name ?? "output"} on pin ${output.pin}: ${message}` });
  }
  if (boot?.hasAudio && [...taken.values()].some(({ location }) => location.chip.kind === "header")) {
    verdicts.push(
      warn(
        `Analogue audio disturbs PWM. In ${boot.file}, replace "dtparam=audio=on" with "dtparam=audio=off", and reboot.`,
      ),
    );
  }
  return verdicts;
}
