/** Some cameras take their password in the path or the query. */
const PARAMETER = /((?:password|passwd|pass|pwd|token|auth)=)[^&;]*/gi;

/** An address, however malformed, without its login. */
export function hidePasswords(address: string): string {
  const withoutLogin = address.includes("//")
    ? address.replace(/\/\/.*@/s, "//")
    : address.replace(/^.*:.*@/s, "");
  return withoutLogin.replace(PARAMETER, "$1***");
}
