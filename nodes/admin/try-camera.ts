import type { NodeAPI } from "node-red";
import { parseAddress } from "../../core/client/address";
import { CameraClient } from "../../core/client/camera-client";
import { RefusedError, messageOf } from "../../core/errors";
import { VARIABLE, connectionOf } from "../camera/connection-settings";
import type { CameraFields } from "../camera/connection-settings";
import { findCameraNode } from "../camera/node";
import type { CameraConfigNode } from "../camera/node";
import type { ClientPool } from "../camera/pool";
import type { Report } from "./answers";

/** What the editor holds in the place of a stored password. */
const STORED_PASSWORD = "__PWRD__";

/** Tries a dialog's fields as they stand, deployed or not, and says what is there. */
export async function tryCamera(
  RED: NodeAPI,
  pool: ClientPool,
  body: Record<string, unknown>,
): Promise<Report> {
  const deployed = findCameraNode(RED, body.id);
  const fields: CameraFields = Object.fromEntries(
    Object.entries(body).map(([key, value]) => [key, withEnvironment(RED, deployed, value)]),
  );
  if (fields.password === STORED_PASSWORD) fields.password = storedPassword(deployed, fields);
  const connection = connectionOf(fields);
  const running = pool.find(connection);
  if (running) return describe(running);
  const camera = await CameraClient.connect(connection.url, connection.options);
  return describe(camera).finally(() => camera.close());
}

function withEnvironment(RED: NodeAPI, node: CameraConfigNode | undefined, value: unknown): unknown {
  const name = typeof value === "string" ? VARIABLE.exec(value)?.[1] : undefined;
  if (name === undefined) return value;
  const found: unknown = node ? RED.util.evaluateNodeProperty(name, "env", node, {}) : process.env[name];
  return found === undefined || found === "" ? value : found;
}

/** A stored password goes only to the camera that it was stored for. */
function storedPassword(deployed: CameraConfigNode | undefined, fields: CameraFields): unknown {
  const originOf = ({ url }: CameraFields): string => parseAddress(connectionOf({ url }).url).base.origin;
  if (deployed && originOf(deployed.fields()) === originOf(fields)) return deployed.fields().password;
  throw new RefusedError("Type the password again to test this address.");
}

async function describe(camera: CameraClient): Promise<Report> {
  await camera.set({}); // A running client may be between attempts.
  const picture = await camera.snapshot({ flash: false }).then(
    ({ width, height }) => `It takes pictures of ${width}×${height}`,
    (error: unknown) => {
      throw new RefusedError(`Found ${camera.state.name}, but it gives no picture. ${messageOf(error)}`);
    },
  );
  const { model, controls } = camera.capabilities;
  const parts = [controls.lamp && "a lamp", controls.pan && "pan", controls.tilt && "tilt"].filter(
    (part) => part !== undefined,
  );
  const has = parts.length > 0 ? new Intl.ListFormat("en-GB").format(parts) : "no lamp or servos";
  return { message: `Found ${camera.state.name} (${model}). ${picture}, and has ${has}.` };
}
