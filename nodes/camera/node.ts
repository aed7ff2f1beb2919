import type { Node, NodeAPI, NodeDef } from "node-red";
import type { CameraClient } from "../../core/client/camera-client";
import { RefusedError, messageOf } from "../../core/errors";
import { splitLogin } from "./login";
import { ClientPool } from "./pool";
import type { Lease } from "./pool";

const TYPE = "swivelcam-camera";
/** Node-RED leaves `${NAME}` as it is when there is no such variable. */
const UNSET_VARIABLE = /^\$\{\S+\}$/;

/** Either may be missing, or be a number from an environment variable. */
interface Credentials {
  username: unknown;
  password: unknown;
}

interface CameraConfigNode extends Node<Credentials> {
  /** Connects on first use, so a camera that no node uses is left alone. */
  client(): CameraClient;
}

export function registerCamera(RED: NodeAPI): void {
  const pool = new ClientPool();

  function Camera(this: CameraConfigNode, properties: NodeDef & { url?: unknown }): void {
    RED.nodes.createNode(this, properties);
    let lease: Lease | undefined;
    this.client = () => {
      lease ??= pool.lease(...connectionOf(properties.url, this.credentials));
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

/** The client of the config node with this id. */
export function clientOf(RED: NodeAPI, id: unknown): CameraClient {
  const node = typeof id === "string" ? (RED.nodes.getNode(id) as Node | null | undefined) : undefined;
  if (node?.type !== TYPE) {
    throw new RefusedError("This node has no camera, or a disabled one. Open the node and choose one.", {
      parameter: "camera",
    });
  }
  return (node as CameraConfigNode).client();
}

function connectionOf(address: unknown, credentials: Credentials): Parameters<ClientPool["lease"]> {
  const { url, login } = splitLogin(textOf("address", address));
  const username = textOf("user", credentials.username) || login?.username || "admin";
  const password = textOf("password", credentials.password) || login?.password;
  return [url, password ? { username, password } : {}];
}

function textOf(field: string, value: unknown): string {
  const text = typeof value === "string" || typeof value === "number" ? String(value) : "";
  if (!UNSET_VARIABLE.test(text)) return text;
  throw new RefusedError(
    `The camera's ${field} names an environment variable that is not set. Set it, or enter the ${field} itself.`,
  );
}
