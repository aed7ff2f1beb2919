import type { NodeAPI } from "node-red";
import type { CameraClient } from "../../core/client/camera-client";
import { RefusedError, messageOf } from "../../core/errors";
import { parseChange } from "../../core/protocol/change";
import { findCameraNode } from "../camera/node";
import type { ClientPool } from "../camera/pool";
import type { Position, FoundCamera, Preview, Report } from "./answers";
import { tryCamera } from "./try-camera";
import { isRecord } from "../../core/util/is-record";

type Handler = (body: Record<string, unknown>) => Promise<Position | FoundCamera[] | Preview | Report>;

/** What the dialogs ask of the runtime. Each route needs the editor's permission to read, or to write. */
export function registerAdminRoutes(RED: NodeAPI, pool: ClientPool): void {
  function route(name: string, permission: "read" | "write", handle: Handler): void {
    const guard = RED.auth.needsPermission(`swivelcam-camera.${permission}`);
    RED.httpAdmin.post(`/swivelcam/${name}`, guard, (request, response) => {
      const body: unknown = request.body;
      // A form on another site can post here too, but not as JSON.
      const answer =
        request.is("json") && isRecord(body) ? handle(body) : Promise.reject(new RefusedError("Send JSON."));
      answer.then(
        (result) => response.json(result),
        (error: unknown) => response.status(400).json({ message: messageOf(error) }),
      );
    });
  }

  function deployedClient(id: unknown): CameraClient {
    const node = findCameraNode(RED, id);
    if (!node) throw new RefusedError("Choose a camera and deploy, to see its picture here.");
    return node.client();
  }

  route("test", "write", (body) => tryCamera(RED, pool, body));

  route("search", "write", async () => {
    const { discoverCameras } = await import("../../core/discovery/discover-cameras.js");
    return discoverCameras();
  });

  route("preview", "read", async ({ id }) => {
    const camera = deployedClient(id);
    const { data } = await camera.snapshot({ flash: false });
    const { pan, tilt, rotate = 0 } = camera.state;
    return { dataUrl: `data:image/jpeg;base64,${data.toString("base64")}`, rotate, pan, tilt };
  });

  route("jog", "write", async ({ id, pan_by, tilt_by }) => {
    const { pan, tilt } = await deployedClient(id).set(parseChange({ pan_by, tilt_by }));
    return { pan, tilt };
  });
}
