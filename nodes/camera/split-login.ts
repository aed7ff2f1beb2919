import { unescaped } from "../../core/util/percent-escapes";

export interface SplitAddress {
  url: string;
  login?: { username: string; password: string };
}

const WITH_LOGIN = /^([a-z][a-z\d+.-]*:\/\/)?([^:]*?)(?::(.*))?@([^@]*)$/is;
const HOST_THEN_PATH = /^(?:[a-z][a-z\d+.-]*:\/\/)?(?:\[[^\]]*\]|[^:@/]+)(?::\d+)?[/?]/i;

/**
 * Takes a login out of a pasted address and leaves the rest as typed. A URL parser would not do: people paste
 * passwords with a bare `/` or `#`, and those too must stay out of the flow.
 */
export function splitLogin(text: string): SplitAddress {
  const url = text.trim();
  const match = HOST_THEN_PATH.test(url) ? null : WITH_LOGIN.exec(url);
  if (!match) return { url };
  const [, scheme = "", username = "", password = "", rest = ""] = match;
  return { url: scheme + rest, login: { username: unescaped(username), password: unescaped(password) } };
}
