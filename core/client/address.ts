import { isIPv6 } from "node:net";
import { AXES } from "../device/mount";
import type { Axis } from "../device/mount";
import { RefusedError } from "../errors";
import { refusal } from "../protocol/values";
import { unescaped } from "../util/percent-escapes";

export interface Login {
  username: string;
  password: string;
}

export type ServoPins = Partial<Record<Axis, number>>;

export interface Address {
  /** Where the camera's routes begin. Ends in a slash. */
  base: URL;
  /** The address as given, which may be the picture itself. Like `base`, it holds no login. */
  given: URL;
  login?: Login;
  /** From a fragment such as `#pan=12&tilt=13`. */
  servos: ServoPins;
}

const EXAMPLE = "an address such as http://porch.local:8080";
/** The end of a path that names a page or a route of a camera, and not the folder that a proxy put it in. */
const ROUTE =
  /\/(view|camera|setup|dump|clips|docs|status|control|info|system|stream|capture|(api\/)?ws|[^/]*\.(html?|m?jpe?g|cgi))\/?$/i;

/** Takes an address as people paste it. Errors never quote `text`, which may hold a password. */
export function parseAddress(text: string): Address {
  const url = urlOf(text.trim());
  // A bare / ? or # in a password ends the host early, and the password would be taken for the address.
  if (`${url.pathname}${url.search}${url.hash}`.includes("@")) {
    throw new RefusedError(
      "The login inside the camera's address is malformed. Give it apart from the address.",
      {
        parameter: "url",
      },
    );
  }
  const hasLogin = url.username !== "" || url.password !== "";
  return {
    base: new URL(url.origin + url.pathname.replace(ROUTE, "").replace(/\/*$/, "/")),
    given: new URL(url.origin + url.pathname + url.search),
    servos: parseServoPins(Object.fromEntries(new URLSearchParams(url.hash.slice(1)))),
    ...(hasLogin && { login: { username: unescaped(url.username), password: unescaped(url.password) } }),
  };
}

export function parseServoPins(given: Partial<Record<string, unknown>>): ServoPins {
  const pins: ServoPins = {};
  for (const axis of AXES) {
    const pin = given[axis];
    if (pin === undefined) continue;
    const isPlain = typeof pin === "string" || typeof pin === "number";
    if (!isPlain || !/^\d{1,2}$/.test(String(pin)))
      throw refusal(`The ${axis} pin`, pin, "a GPIO number, such as 12");
    pins[axis] = Number(pin);
  }
  return pins;
}

function urlOf(text: string): URL {
  const host = isIPv6(text) ? `[${text}]` : text;
  const whole = /^[a-z][a-z\d+.-]*:\/\//i.test(host)
    ? host.replace(/^ws(s?):/i, "http$1:")
    : `http://${host}`;
  const url = URL.canParse(whole) ? new URL(whole) : undefined;
  if (url?.protocol === "http:" || url?.protocol === "https:") return url;
  const cure =
    url?.protocol === "rtsp:" ? 'Put it behind "swivelcam serve --source rtsp://…".' : `Give ${EXAMPLE}.`;
  throw new RefusedError(`The camera's address is missing or malformed. ${cure}`, {
    parameter: "url",
    accepts: EXAMPLE,
  });
}
