const SCHEME = /^\s*[a-z][a-z\d+.-]*:\/\//i;
/** Cameras take their login in the query, in `;key=value`, or in a path such as `/user=a_password=b_`. */
const FIRST_PARAMETER = /[?#;&=]/;
/** The name before a value. `?c2VjcmV0==` has none: it is a bare secret in base64. */
const NAME = String.raw`[a-z][\w.-]{0,31}=(?=[^=&;])`;
const NEXT_PARAMETER = new RegExp(`(?=[&;]${NAME})`, "i");
const NOT_SECRET = new RegExp(`^(?:[?&;]${NAME}|.)`, "i");

/** An address, however malformed, without its login and with `***` for the value of every parameter. */
export function hideSecrets(address: string): string {
  const scheme = SCHEME.exec(address)?.[0] ?? "";
  // Up to the last @, since a password may hold any character.
  const loginEnd = Math.max(scheme.length, address.lastIndexOf("@") + 1);
  // Then the @ may as well be part of a value, and neither side of it is safe to show.
  if (FIRST_PARAMETER.test(address.slice(0, loginEnd))) return `${scheme}***`;
  const rest = address.slice(loginEnd);
  const start = rest.search(FIRST_PARAMETER);
  if (start < 0) return scheme + rest;
  const parameters = rest.slice(start).split(NEXT_PARAMETER);
  const hidden = parameters.map((parameter) => `${NOT_SECRET.exec(parameter)?.[0] ?? ""}***`);
  return scheme + rest.slice(0, start) + hidden.join("");
}
