import { RefusedError } from "../errors";

export interface Login {
  username: string;
  password: string;
}

export interface Address {
  /** Ends in a slash, and holds no login. */
  base: URL;
  login?: Login;
}

const EXAMPLE = "an address such as http://porch.local:8080";

/** Errors never quote `text`, which may hold a password. */
export function parseAddress(text: string): Address {
  const trimmed = text.trim();
  const withScheme = /^[a-z][a-z\d+.-]*:\/\//i.test(trimmed) ? trimmed : `http://${trimmed}`;
  const url = URL.canParse(withScheme) ? new URL(withScheme) : undefined;
  if (url?.protocol !== "http:" && url?.protocol !== "https:") {
    throw new RefusedError(`The camera's address is missing or malformed. Give ${EXAMPLE}.`, {
      parameter: "url",
      accepts: EXAMPLE,
    });
  }
  // A bare / ? or # in a password ends the host early, and the password would be taken for the address.
  if (`${url.pathname}${url.search}${url.hash}`.includes("@")) {
    throw new RefusedError(
      "The login inside the camera's address is malformed. Give it apart from the address.",
      {
        parameter: "url",
      },
    );
  }
  const base = new URL(url.origin + url.pathname.replace(/\/(stream|capture)?$|$/, "/"));
  if (!url.username && !url.password) return { base };
  return { base, login: { username: decode(url.username), password: decode(url.password) } };
}

function decode(text: string): string {
  try {
    return decodeURIComponent(text);
  } catch {
    return text; // A bare % in a password stands for itself.
  }
}
