import { parseServoPins } from "../../core/client/address";
import type { CameraClientOptions } from "../../core/client/camera-client";
import { RefusedError } from "../../core/errors";
import { splitLogin } from "./split-login";

/** Node-RED leaves `${NAME}` as it is when there is no such variable. */
export const VARIABLE = /^\$\{(\S+)\}$/;

/** A config node's fields. Any may be missing, or be a number from an environment variable. */
export type CameraFields = Partial<Record<"url" | "username" | "password" | "panPin" | "tiltPin", unknown>>;

export interface Connection {
  url: string;
  options: Pick<CameraClientOptions, "username" | "password" | "servos">;
}

export function connectionOf(fields: CameraFields): Connection {
  const { url, login } = splitLogin(textOf("address", fields.url));
  const username = textOf("user", fields.username) || login?.username || "admin";
  const password = textOf("password", fields.password) || login?.password;
  const servos = parseServoPins({
    pan: textOf("pan pin", fields.panPin).trim() || undefined,
    tilt: textOf("tilt pin", fields.tiltPin).trim() || undefined,
  });
  return { url, options: { ...(password && { username, password }), servos } };
}

function textOf(field: string, value: unknown): string {
  const text = typeof value === "string" || typeof value === "number" ? String(value) : "";
  if (!VARIABLE.test(text)) return text;
  throw new RefusedError(
    `The camera's ${field} names an environment variable that is not set. Set it, or enter the ${field} itself.`,
  );
}
