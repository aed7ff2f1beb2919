import { readFile, readdir, realpath } from "node:fs/promises";
import path from "node:path";
import { RefusedError, UnavailableError } from "../../core/errors";

export type ChipKind = "header" | "pi5-header" | "software" | "pca9685" | "reserved" | "other";

export interface Chip {
  folder: string;
  /** The device's name. Unlike the chip's number, it stays the same after a kernel update. */
  device: string;
  kind: ChipKind;
  channels: number;
}

export interface Wiring {
  pin: number;
  chip?: string | number;
  channel?: number;
}

export interface ChannelLocation {
  chip: Chip;
  channel: number;
}

/** The GPIOs that have hardware PWM: the overlay's `func`, the channel up to Pi 4, and that on Pi 5. */
export const HARDWARE_PINS: Readonly<Record<number, { func: number; channel: number; pi5Channel: number }>> =
  {
    12: { func: 4, channel: 0, pi5Channel: 0 },
    13: { func: 4, channel: 1, pi5Channel: 1 },
    18: { func: 2, channel: 0, pi5Channel: 2 },
    19: { func: 2, channel: 1, pi5Channel: 3 },
  };
const LAST_HEADER_GPIO = 27;
/** Its seventeenth channel drives all the others at once. */
const PCA9685_OUTPUTS = 16;

export function addToBootConfig(line: string): string {
  return `Put "${line}" under [all] in /boot/firmware/config.txt, and reboot.`;
}

/** The config.txt line that gives `pin` PWM. Only one hardware overlay can be active, so it enables both channels. */
export function overlayFor(pin: number): string {
  const func = HARDWARE_PINS[pin]?.func;
  if (!func) return `dtoverlay=pwm-gpio,gpio=${pin}`;
  const first = pin - (pin % 2);
  return `dtoverlay=pwm-2chan,pin=${first},func=${func},pin2=${first + 1},func2=${func}`;
}

export const isHeaderChip = ({ kind }: Chip): boolean => kind === "header" || kind === "pi5-header";

function kindOf(device: string, compatible: string): ChipKind {
  if (device.endsWith("20c000.pwm")) return "header";
  if (device === "1f00098000.pwm") return "pi5-header";
  // The Pi 5's fan and the Pi 4's audio block use the same driver as the header's chip.
  if (/rp1-pwm|bcm2835-pwm/.test(compatible) || /^(1f0009c000|107d517a80)\.pwm$/.test(device))
    return "reserved";
  if (compatible.includes("pwm-gpio")) return "software";
  return compatible.includes("pca9685") ? "pca9685" : "other";
}

async function readChip(folder: string): Promise<Chip> {
  const text = (name: string): Promise<string> => readFile(path.join(folder, name), "utf8").catch(() => "");
  const device = path.basename(await realpath(path.join(folder, "device")).catch(() => folder));
  const kind = kindOf(device, await text("device/of_node/compatible"));
  return {
    folder,
    device,
    kind,
    channels: kind === "pca9685" ? PCA9685_OUTPUTS : Number(await text("npwm")),
  };
}

export async function listChips(root: string): Promise<Chip[]> {
  const names = (await readdir(root).catch(() => [])).filter((name) => /^pwmchip\d+$/.test(name));
  return Promise.all(names.sort().map((name) => readChip(path.resolve(root, name))));
}

function chipOfPin(chips: Chip[], { pin, channel }: Wiring): Chip {
  const ownName = new RegExp(`pwm[_-](gpio|pio)@${pin.toString(16)}$`);
  const own = chips.find(({ device }) => ownName.test(device));
  const chip = own ?? (HARDWARE_PINS[pin] || channel !== undefined ? chips.find(isHeaderChip) : undefined);
  if (chip) return chip;
  if (pin > LAST_HEADER_GPIO) {
    throw new RefusedError(`A Pi's header has no GPIO ${pin}. Give the GPIO's number, not the header pin's.`);
  }
  throw new UnavailableError(`GPIO ${pin} has no PWM. ${addToBootConfig(overlayFor(pin))}`);
}

function chipNamed(chips: Chip[], name: string): Chip {
  const [chip, duplicate] = chips.filter(
    ({ folder, device, kind }) =>
      [name, `pwmchip${name}`].includes(path.basename(folder)) ||
      device === name ||
      (kind === "pca9685" && name === kind),
  );
  if (chip && duplicate) {
    throw new RefusedError(
      `There are several of ${name}. Set "chip" to "${chip.device}" or "${duplicate.device}".`,
    );
  }
  if (chip && chip.kind !== "reserved") return chip;
  const address = name === "pca9685" ? "40" : /^\d+-00([4-7][\da-f])$/.exec(name)?.[1];
  if (address) {
    const cure = addToBootConfig(`dtoverlay=i2c-pwm-pca9685a,addr=0x${address}`);
    throw new UnavailableError(`No PCA9685 was found. Check its wires. ${cure}`);
  }
  const usable = chips.filter(({ kind }) => kind !== "reserved").map(({ device }) => `"${device}"`);
  const fault = chip
    ? `PWM chip ${name} belongs to the Pi itself, as for its fan.`
    : `There is no PWM chip ${name}.`;
  throw new RefusedError(
    `${fault} Leave "chip" out${usable.length > 0 ? `, or use ${usable.join(" or ")}` : ""}.`,
  );
}

function defaultChannel({ kind, device }: Chip, pin: number): number {
  if (kind === "pca9685") return pin;
  if (kind !== "header" && kind !== "pi5-header") return 0;
  const hardware = HARDWARE_PINS[pin];
  if (hardware) return kind === "header" ? hardware.channel : hardware.pi5Channel;
  throw new RefusedError(`${device} does not reach GPIO ${pin}. Leave "chip" out, or give "channel" too.`);
}

/** The chip and channel that drive a pin. */
export function locateChannel(chips: Chip[], wiring: Wiring): ChannelLocation {
  const name = String(wiring.chip ?? "")
    .trim()
    .toLowerCase();
  const chip = name ? chipNamed(chips, name) : chipOfPin(chips, wiring);
  const channel = wiring.channel ?? defaultChannel(chip, wiring.pin);
  if (channel < chip.channels) return { chip, channel };
  throw new RefusedError(
    `${chip.device} has no channel ${channel}. Set "channel" to at most ${chip.channels - 1}.`,
  );
}

export function channelFolder({ chip, channel }: ChannelLocation): string {
  return path.join(chip.folder, `pwm${channel}`);
}

export function sharedChannelError(pin: number, otherPin: number, { chip }: ChannelLocation): RefusedError {
  const cure = isHeaderChip(chip)
    ? addToBootConfig(`dtoverlay=pwm-gpio,gpio=${pin}`)
    : 'Give each its own "channel".';
  return new RefusedError(
    `Pins ${otherPin} and ${pin} share one PWM channel, so they would move as one. ${cure}`,
  );
}
