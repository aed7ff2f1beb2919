import { isDeepStrictEqual } from "node:util";
import type { Node, NodeAPI, NodeDef, NodeMessage, NodeStatus } from "node-red";
import type { CameraClient } from "../../core/client/camera-client";
import { messageOf, toCameraError } from "../../core/errors";
import type { CameraError } from "../../core/errors";
import { clientOf } from "../camera/node";
import { evaluate } from "./evaluate";
import { holdOpen } from "./hold-open";
import type { TypedInput } from "./typed-inputs";
import { CONNECTING, NOT_SET_UP, failureStatus, outageOf, outageStatus } from "./node-status";

/** A node's stored properties. Any of them may be missing, or be text from an environment variable. */
export type Properties = NodeDef & Record<string, unknown>;

export interface NodeContext {
  RED: NodeAPI;
  node: Node;
  properties: Properties;
  camera: CameraClient;
  read: (input: TypedInput, msg: NodeMessage) => Promise<unknown>;
  /** Shows the status anew. Changes of the camera's state and finished messages do so by themselves. */
  refresh: () => void;
}

/** What each type of node implements. */
export interface Behaviour {
  /** Handles a message and gives the one to send on, if any. What it throws reaches Catch nodes. */
  input?(msg: NodeMessage): Promise<NodeMessage | undefined>;
  /** The status while the camera is online. */
  status(): NodeStatus;
  /** The camera stays connected until this has ended. */
  close?: () => Promise<void> | undefined;
}

/** Throws if the node's properties make no sense. */
export type CreateBehaviour = (context: NodeContext) => Behaviour;

/** Registers a node that works on the camera which its `camera` property names. */
export function registerCameraNode(RED: NodeAPI, type: string, create: CreateBehaviour): void {
  RED.nodes.registerType(type, function (this: Node, properties: Properties) {
    RED.nodes.createNode(this, properties);
    try {
      run(RED, this, properties, create);
    } catch (cause) {
      rejectAllInput(this, toCameraError(cause));
    }
  });
}

function rejectAllInput(node: Node, error: CameraError): void {
  setImmediate(() => node.status(NOT_SET_UP));
  node.error(error.message);
  node.on("input", (_msg, _send, done) => done(error));
}

function run(RED: NodeAPI, node: Node, properties: Properties, create: CreateBehaviour): void {
  const camera = clientOf(RED, properties.camera);
  const read: NodeContext["read"] = (input, msg) => evaluate(RED, node, properties, input, msg);
  const behaviour = create({ RED, node, properties, camera, read, refresh });
  let shown: NodeStatus | undefined;
  /** The last message's error is shown until the node's normal status differs from `over`. */
  let failure: { status: NodeStatus; over: NodeStatus } | undefined;
  let closed = false;

  function currentStatus(): NodeStatus {
    const outage = outageOf(camera);
    if (outage) return outageStatus(outage);
    return camera.state.online ? behaviour.status() : CONNECTING;
  }

  function refresh(): void {
    if (closed) return;
    const current = currentStatus();
    // The first connection does not clear the error.
    if (failure?.over === CONNECTING) failure.over = current;
    if (!isDeepStrictEqual(current, failure?.over)) failure = undefined;
    const status = failure && !outageOf(camera) ? failure.status : current;
    if (isDeepStrictEqual(status, shown)) return;
    shown = status;
    node.status({ ...status });
  }

  async function handle(msg: NodeMessage, send: (msg: NodeMessage) => void): Promise<Error | undefined> {
    try {
      const output = await behaviour.input?.(msg);
      failure = undefined;
      if (output) send(output);
      return undefined;
    } catch (cause) {
      const error = toCameraError(cause);
      failure = { status: failureStatus(error), over: currentStatus() };
      return error;
    } finally {
      refresh();
    }
  }

  const unsubscribe = camera.on("state", refresh);
  node.on("input", (msg, send, done) => void handle(msg, send).then(done));
  node.on("close", (done: () => void) => {
    closed = true;
    unsubscribe();
    const closing = behaviour.close?.();
    if (closing) holdOpen(camera, closing);
    void Promise.resolve(closing)
      .catch((error: unknown) => node.warn(messageOf(error)))
      .finally(done);
  });
  // Status nodes receive nothing until the whole flow has been built.
  setImmediate(refresh);
}
