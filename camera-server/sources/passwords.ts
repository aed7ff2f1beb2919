/** Up to the last @, since a password may hold any character. The scheme stays. */
const LOGIN = /^([a-z]+:\/\/)?.*@/is;
/** Some cameras take their password in the path or the query. */
const PARAMETER = /((?:password|passwd|pass|pwd|token|auth)=)[^&;]*/gi;

/** An address, however malformed, without its login. */
export function hidePasswords(address: string): string {
  return address.includes(":") || address.includes("=")
    ? address.replace(LOGIN, "$1").replace(PARAMETER, "$1***")
    : address;
}
