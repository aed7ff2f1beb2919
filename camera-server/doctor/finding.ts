export interface Finding {
  check: "config" | "ffmpeg" | "camera" | "pwm" | "groups" | "port";
  /** Only `fail` makes the exit code 1. */
  status: "ok" | "warn" | "fail";
  /** For a fault, it ends with the line or command that mends it. */
  message: string;
}

export type CheckResult = Omit<Finding, "check">;

export const ok = (message: string): CheckResult => ({ status: "ok", message });
export const warn = (message: string): CheckResult => ({ status: "warn", message });
export const fail = (message: string): CheckResult => ({ status: "fail", message });
