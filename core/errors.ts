export const ERROR_CODES = [
  "unreachable",
  "unauthorized",
  "forbidden",
  "refused",
  "unsupported",
  "timeout",
  "busy",
  "unavailable",
] as const;
export type ErrorCode = (typeof ERROR_CODES)[number];

export interface ErrorDetails {
  /** The key or parameter at fault. */
  parameter?: string;
  /** What that parameter accepts, in words. */
  accepts?: string;
  /** The controls of a change that took effect although it failed. */
  applied?: string[];
  cause?: unknown;
}

/** Every failure that a camera reports. The message names the cause and, where there is one, the cure. */
export abstract class CameraError extends Error {
  abstract readonly code: ErrorCode;
  readonly parameter?: string;
  readonly accepts?: string;
  readonly applied?: string[];

  constructor(message: string, { parameter, accepts, applied, cause }: ErrorDetails = {}) {
    super(message, cause === undefined ? undefined : { cause });
    this.name = new.target.name;
    if (parameter !== undefined) this.parameter = parameter;
    if (accepts !== undefined) this.accepts = accepts;
    if (applied !== undefined) this.applied = applied;
  }
}

/** Nothing answers at the address, or the connection was lost. */
export class UnreachableError extends CameraError {
  readonly code = "unreachable";
}

/** The camera wants a login, or a different one. */
export class WrongPasswordError extends CameraError {
  readonly code = "unauthorized";
}

/** The caller is known, but may not do this. */
export class ForbiddenError extends CameraError {
  readonly code = "forbidden";
}

/** A value was not accepted, and nothing has changed unless `applied` says so. */
export class RefusedError extends CameraError {
  readonly code = "refused";
}

/** This camera cannot do what was asked. */
export class UnsupportedError extends CameraError {
  readonly code = "unsupported";
}

/** The camera did not answer before the deadline. */
export class TimeoutError extends CameraError {
  readonly code = "timeout";
}

/** A limit is reached, or someone else holds the camera. Trying later may work. */
export class BusyError extends CameraError {
  readonly code = "busy";
}

/** The device answers, but a part of it (the sensor, an output, the disk) has failed. */
export class UnavailableError extends CameraError {
  readonly code = "unavailable";
}

const ERROR_CLASSES: Record<ErrorCode, new (message: string, details?: ErrorDetails) => CameraError> = {
  unreachable: UnreachableError,
  unauthorized: WrongPasswordError,
  forbidden: ForbiddenError,
  refused: RefusedError,
  unsupported: UnsupportedError,
  timeout: TimeoutError,
  busy: BusyError,
  unavailable: UnavailableError,
};

export function errorOfCode(code: ErrorCode, message: string, details?: ErrorDetails): CameraError {
  return new ERROR_CLASSES[code](message, details);
}

export function messageOf(error: unknown): string {
  const message = (error as { message?: unknown } | null | undefined)?.message;
  return typeof message === "string" ? message : String(error);
}

/** The `code` of a system error, such as `ENOENT`. */
export function systemCodeOf(error: unknown): string | undefined {
  const code = (error as { code?: unknown } | null | undefined)?.code;
  return typeof code === "string" ? code : undefined;
}

export function toCameraError(error: unknown): CameraError {
  return error instanceof CameraError ? error : new UnavailableError(messageOf(error), { cause: error });
}
