import type { NodeStatus } from "node-red";
import type { CameraClient } from "../../core/client/camera-client";
import { UnavailableError } from "../../core/errors";
import type { CameraError, ErrorCode } from "../../core/errors";

/** Flows react to these texts through Status nodes, so they stay as they are. */
const ERROR_TEXTS: Record<ErrorCode, string> = {
  unreachable: "offline",
  unauthorized: "wrong password",
  forbidden: "not allowed",
  refused: "bad value",
  unsupported: "not supported",
  timeout: "no answer",
  busy: "busy",
  unavailable: "camera fault",
};

export const CONNECTING: NodeStatus = { fill: "yellow", shape: "ring", text: "connecting" };
export const NOT_SET_UP: NodeStatus = { fill: "red", shape: "ring", text: "not set up" };

export const ready = (text: string): NodeStatus => ({ fill: "green", shape: "dot", text });
export const active = (text: string): NodeStatus => ({ fill: "blue", shape: "dot", text });
export const idle = (text: string): NodeStatus => ({ fill: "grey", shape: "ring", text });

/** The camera is offline. */
export function outageStatus(error: CameraError): NodeStatus {
  return { fill: "red", shape: "ring", text: ERROR_TEXTS[error.code] };
}

/** The camera is online, but the last message failed. */
export function failureStatus(error: CameraError): NodeStatus {
  return { fill: "red", shape: "dot", text: ERROR_TEXTS[error.code] };
}

/** Why a camera is offline. Undefined while it is online, and during the first attempt to reach it. */
export function outageOf({ state, error }: CameraClient): CameraError | undefined {
  if (state.online) return undefined;
  return error ?? (state.problem === null ? undefined : new UnavailableError(state.problem));
}
