import { hostname } from "node:os";
import { isIPv4 } from "node:net";
import { RefusedError } from "../../core/errors";
import type { VariableOf, VariableTopic } from "../../core/protocol/firmware";
import { readSwitch, refusal } from "../../core/protocol/values";

interface Rule<Value> {
  accepts: string;
  /** Undefined refuses the text. */
  read(text: string): Value | undefined;
  secret?: true;
}

const text = (accepts: string, test: (text: string) => boolean): Rule<string> => ({
  accepts,
  read: (value) => (test(value) ? value : undefined),
});

const whole = (min: number, max: number, accepts = `a whole number from ${min} to ${max}`): Rule<number> => ({
  accepts,
  read: (value) => (/^\s*\d+\s*$/.test(value) && +value >= min && +value <= max ? +value : undefined),
});

const isPrintable = (value: string, maxBytes: number): boolean =>
  /^\P{Cc}+$/u.test(value) && Buffer.byteLength(value) <= maxBytes;

const isWifiKey = (value: string): boolean => /^([ -~]{8,63}|[\da-f]{64})$/i.test(value);

/** The length of a mask such as 255.255.255.0, or undefined if it is not one. */
export function prefixOf(mask: string): number | undefined {
  if (!isIPv4(mask)) return undefined;
  const bits = mask.split(".").map((part) => Number(part).toString(2).padStart(8, "0"));
  return /^(1+)0*$/.exec(bits.join(""))?.[1]?.length;
}

export function maskOf(prefix: number): string {
  return [0, 8, 16, 24].map((start) => 256 - 2 ** (8 - Math.min(8, Math.max(0, prefix - start)))).join(".");
}

const toggle: Rule<boolean> = { accepts: "0 or 1", read: readSwitch };
const address = text("an address such as 192.168.1.20, or nothing", (value) => !value || isIPv4(value));
const mask = text("a mask such as 255.255.255.0, or nothing", (value) => !value || !!prefixOf(value));
const networkName = text("a name of 1 to 32 bytes", (value) => isPrintable(value, 32));

const RULES = {
  mdns_name: text("up to 63 letters, digits and inner hyphens", (value) =>
    /^(?!-)[a-z\d-]{1,63}(?<!-)$/i.test(value),
  ),
  port: whole(1, 65535),
  user: text(
    "a name of 1 to 64 bytes without a colon",
    (value) => isPrintable(value, 64) && !value.includes(":"),
  ),
  pwd: {
    ...text("1 to 256 bytes; for no password, start with --no-auth", (value) => isPrintable(value, 256)),
    secret: true,
  },
  ssid: networkName,
  password: {
    ...text(
      "8 to 63 ASCII characters, or nothing for an open network",
      (value) => !value || isWifiKey(value),
    ),
    secret: true,
  },
  dhcp: toggle,
  st_ip: address,
  st_subnet: mask,
  st_gateway: address,
  dns1: address,
  dns2: address,
  accesspoint: toggle,
  ap_name: networkName,
  ap_pass: { ...text("8 to 63 ASCII characters", isWifiKey), secret: true },
  ap_ip: address,
  ap_subnet: mask,
  ap_channel: whole(1, 13),
  ap_dhcp: toggle,
  ap_timeout: whole(0, 0, "only 0, since a confirmed hotspot stays on"),
} satisfies Record<VariableOf<"identity" | "network">, Rule<unknown>>;

export type Variable = keyof typeof RULES;
export type Settings = { [Name in Variable]?: NonNullable<ReturnType<(typeof RULES)[Name]["read"]>> };

export const isVariable = (name: string): name is Variable => Object.hasOwn(RULES, name);
export const isSecret = (name: Variable): boolean => "secret" in RULES[name];

export function parseVariable(name: Variable, value: string): Settings {
  const rule: Rule<unknown> = RULES[name];
  const parsed = rule.read(value);
  if (parsed !== undefined) return { [name]: parsed };
  const { accepts } = rule;
  throw rule.secret
    ? new RefusedError(`${name} takes ${accepts}.`, { parameter: name, accepts })
    : refusal(name, value, accepts);
}

/** Where to go for the firmware's variables that are not this server's to change. */
export const ELSEWHERE: Partial<Record<VariableTopic, string>> = {
  clock:
    "The system keeps the time. Set the zone with `sudo timedatectl set-timezone ZONE`, and the server in /etc/systemd/timesyncd.conf.",
  update: "There is no firmware to flash. Update Swivelcam as you installed it: see docs/raspberry-pi.md.",
  mail: "This server sends no mail. In Node-RED, wire swivelcam-snapshot to an e-mail node.",
};

/** Not the plain host name, which the system's own responder holds. */
export function defaultMdnsName(): string {
  return `${hostname().replace(/\..*/, "").slice(0, 40)}-swivelcam`;
}
