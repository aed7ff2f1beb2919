import path from "node:path";
import type { Node, NodeAPI, NodeDef } from "node-red";
import type { CameraClient } from "../../core/client/camera-client";
import { presetFile } from "../../core/client/board-preset-file";
import { RefusedError, messageOf } from "../../core/errors";
import { connectionOf } from "./connection-settings";
import type { CameraFields } from "./connection-settings";
import type { ClientPool, Lease } from "./pool";

const TYPE = "swivelcam-camera";

export interface CameraConfigNode extends Node<Record<"username" | "password", unknown>> {
  fields(): CameraFields;
  /** Connects on first use, so a camera that no node uses is left alone. */
  client(): CameraClient;
}

export function registerCamera(RED: NodeAPI, pool: ClientPool): void {
  function Camera(this: CameraConfigNode, properties: NodeDef & CameraFields): void {
    RED.nodes.createNode(this, properties);
    let lease: Lease | undefined;
    this.fields = () => ({
      ...properties,
      username: undefined,
      password: undefined,
      ...(this.credentials as CameraFields),
    });
    this.client = () => {
      lease ??= pool.lease(
        connectionOf(this.fields()),
        presetFile(
          path.join(RED.settings.userDir ?? ".", "swivelcam", `presets-${encodeURIComponent(this.id)}.json`),
          (message) => this.warn(message),
        ),
      );
      return lease.client;
    };
    this.on("close", (done: () => void) => {
      void Promise.resolve(lease?.release())
        .catch((error: unknown) => this.warn(messageOf(error)))
        .finally(done);
    });
  }

  RED.nodes.registerType(TYPE, Camera, {
    credentials: { username: { type: "text" }, password: { type: "password" } },
  });
}

/** The running config node with this id. */
export function findCameraNode(RED: NodeAPI, id: unknown): CameraConfigNode | undefined {
  const node = typeof id === "string" ? (RED.nodes.getNode(id) as Node | null | undefined) : undefined;
  return node?.type === TYPE ? (node as CameraConfigNode) : undefined;
}

export function clientOf(RED: NodeAPI, id: unknown): CameraClient {
  const node = findCameraNode(RED, id);
  if (node) return node.client();
  throw new RefusedError("This node has no camera, or a disabled one. Open the node and choose one.", {
    parameter: "camera",
  });
}
