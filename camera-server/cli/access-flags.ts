import type { AccessSettings } from "../auth/access-settings";
import { UsageError } from "./command";
import type { FlagValues } from "./command";

// prettier-ignore
export const ACCESS_FLAGS = {
  "public-view": { help: "Show pictures to anyone; changes still need the login", fromEnvironment: true },
  "trust-origin": { value: "URL", help: "A reverse proxy or dashboard whose pages may use the camera", repeatable: true, fromEnvironment: true },
  "tls-cert": { value: "FILE", help: "Serve HTTPS with this PEM certificate", fromEnvironment: true },
  "tls-key": { value: "FILE", help: "The certificate's PEM key", fromEnvironment: true },
} as const;

function parseOrigin(text: string): string {
  if (/^https?:\/\/[^*]+$/i.test(text) && URL.canParse(text)) return new URL(text).origin;
  throw new UsageError("--trust-origin takes one site's address, such as https://camera.example.org.");
}

export function readAccessFlags(flags: FlagValues<typeof ACCESS_FLAGS>): AccessSettings {
  const { "tls-cert": cert, "tls-key": key } = flags;
  if ((cert === undefined) !== (key === undefined))
    throw new UsageError("Give both --tls-cert and --tls-key.");
  return {
    publicView: flags["public-view"],
    trustedOrigins: flags["trust-origin"]?.map(parseOrigin),
    tls: cert === undefined || key === undefined ? undefined : { cert, key },
  };
}
