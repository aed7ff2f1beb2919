import {
  BusyError,
  CameraError,
  TimeoutError,
  UnreachableError,
  UnsupportedError,
  WrongPasswordError,
  messageOf,
  systemCodeOf,
} from "../errors";
import { errorBodySchema, fromErrorBody, readJson } from "../protocol/messages";

const NO_ROUTE = "there is no route to it. Check that it has power and is on this network";
const NO_NAME = "its name is not known on this network. Check the spelling, or use its IP address";
const ADVICE: Readonly<Record<string, string>> = {
  ECONNREFUSED: "nothing listens on that port. Check the port, and that the camera is running",
  ENOTFOUND: NO_NAME,
  EAI_AGAIN: NO_NAME,
  EHOSTUNREACH: NO_ROUTE,
  ENETUNREACH: NO_ROUTE,
  UND_ERR_CONNECT_TIMEOUT: "it does not answer. Check that it has power and is on this network",
};

export function networkFailure(host: string, error: unknown): CameraError {
  if (error instanceof CameraError) return error;
  const reason = ADVICE[systemCodeOf(error) ?? ""] ?? messageOf(error);
  return new UnreachableError(`Cannot reach the camera at ${host}: ${reason}.`, { cause: error });
}

export function silence(host: string, ms: number): TimeoutError {
  return new TimeoutError(
    `The camera at ${host} did not answer within ${ms / 1000} s. Check its power and its Wi-Fi signal.`,
  );
}

export function statusFailure(host: string, status: number, body: Buffer): CameraError {
  if (status === 401) {
    return new WrongPasswordError(
      `The camera at ${host} refused the login. Check the user name and password.`,
    );
  }
  const explained = readJson(errorBodySchema, body);
  if (explained) return fromErrorBody(explained);
  if (status === 429)
    return new BusyError(
      `The camera at ${host}, or a proxy before it, gets too many requests. Try again later.`,
    );
  if (status >= 502)
    return new UnreachableError(`The proxy at ${host} cannot reach the camera (HTTP ${status}).`);
  return notACamera(host, `HTTP ${status}`);
}

export function notACamera(host: string, sign: string): UnsupportedError {
  return new UnsupportedError(`${host} answers, but not as a camera (${sign}). Check the address.`);
}

export function linkClosed(): UnreachableError {
  return new UnreachableError("The connection was closed before the camera answered.");
}
