import { RefusedError } from "../errors";
import { unescaped } from "../util/percent-escapes";
import { didYouMean, likelyMeant } from "../config/spelling";
import type { Synonyms } from "../config/spelling";

/** A broker as people give it. Only `url` is needed. */
export interface BrokerInput {
  url: string;
  username?: string;
  password?: string;
  /** What all topics begin with. */
  prefix?: string;
  /** Home Assistant's discovery prefix, or `off`. */
  discovery?: string;
  /** A PEM file with the authority that signed the broker's certificate. */
  ca?: string;
}

export interface Broker {
  /** Without a login, so that it may be shown. */
  url: string;
  username?: string;
  password?: string;
  prefix: string;
  discovery: string | undefined;
  ca?: string;
}

export const BROKER_KEYS = ["url", "username", "password", "prefix", "discovery", "ca"] as const;
export const BROKER_SYNONYMS: Synonyms = {
  url: ["broker", "host", "hostname", "server", "address", "port"],
  username: ["user", "login"],
  password: ["pass", "pwd", "passwd"],
  prefix: ["topic", "base_topic", "topic_prefix"],
  discovery: ["discovery_prefix", "homeassistant"],
  ca: ["ca_file", "ca_cert", "cert", "certificate"],
};

const PROTOCOLS = ["mqtt:", "mqtts:", "ws:", "wss:"];
const OFF = /^(off|false|no)$/i;
const PREFIX = /^[^\s\p{C}/+#$][^\s\p{C}/+#]*(\/[^\s\p{C}/+#]+)*$/u;

function parseUrl(given: string): URL {
  const text = given.includes("://") ? given.trim() : `mqtt://${given.trim()}`;
  const url = URL.canParse(text) ? new URL(text) : undefined;
  const isPlain = url && !url.hash && !url.search && !url.pathname.includes("@");
  if (isPlain && url.hostname && PROTOCOLS.includes(url.protocol)) return url;
  // The address is not repeated, since it may hold a password.
  const accepts = "an address such as mqtt://broker.local:1883; mqtts://, ws:// and wss:// work too";
  throw new RefusedError(
    `The MQTT broker must be ${accepts}. Give a password with / ? or # in it separately.`,
    {
      parameter: "url",
      accepts,
    },
  );
}

function parsePrefix(parameter: string, given: string): string {
  const prefix = given.trim().replace(/^\/+|\/+$/g, "");
  if (prefix.length <= 128 && PREFIX.test(prefix)) return prefix;
  const accepts = "a topic such as home/cameras, without spaces, + or #";
  throw new RefusedError(`The MQTT ${parameter} must be ${accepts}.`, { parameter, accepts });
}

/** Any topic is a valid discovery prefix, so a typo in one of the two usual values would go unnoticed. */
export function discoveryHint(given: unknown): string | undefined {
  // A number or a level sets one Home Assistant apart from another on purpose.
  if (typeof given !== "string" || /[\d/]|^\s*(homeassistant)?\s*$/.test(given) || OFF.test(given.trim()))
    return undefined;
  const likely = likelyMeant(given, ["homeassistant", "off"], {
    homeassistant: ["on", "true", "yes"],
    off: ["none", "disabled"],
  });
  return (
    likely &&
    `"discovery" is taken as a topic prefix, which Home Assistant must be set to.${didYouMean(likely)}`
  );
}

/** Blank text counts as left out, since forms leave it behind. */
export function parseBroker(input: BrokerInput): Broker {
  const url = parseUrl(input.url);
  const username = input.username || unescaped(url.username) || undefined;
  const password = input.password || unescaped(url.password) || undefined;
  if (password && !username)
    throw new RefusedError("An MQTT password needs a user name too.", { parameter: "username" });
  const discovery = input.discovery?.trim() || "homeassistant";
  return {
    url: `${url.protocol}//${url.host}${url.pathname.replace(/^\/$/, "")}`,
    username,
    password,
    prefix: parsePrefix("prefix", input.prefix?.trim() || "swivelcam"),
    discovery: OFF.test(discovery) ? undefined : parsePrefix("discovery", discovery),
    ca: input.ca || undefined,
  };
}
