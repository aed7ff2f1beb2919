import { CameraError } from "../../core/errors";
import type { ErrorCode } from "../../core/errors";
import { UsageError } from "./command";

const OTHER_FAILURE = 1;
const BAD_USAGE = 2;
const EXIT_CODES: Record<ErrorCode, number> = {
  unreachable: 3,
  unauthorized: 4,
  forbidden: 4,
  refused: 5,
  unsupported: 6,
  timeout: 7,
  busy: 8,
  unavailable: 8,
};

export const EXIT_CODE_HELP = `Exit codes: 0 done, 1 other failure, 2 bad usage, 3 unreachable, 4 login refused,
5 value refused, 6 unsupported, 7 timed out, 8 camera busy or failing.`;

export function exitCodeOf(error: unknown): number {
  if (error instanceof CameraError) return EXIT_CODES[error.code];
  return error instanceof UsageError ? BAD_USAGE : OTHER_FAILURE;
}
