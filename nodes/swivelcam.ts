import type { NodeAPI } from "node-red";
import { registerAdminRoutes } from "./admin/routes";
import { registerCamera } from "./camera/node";
import { ClientPool } from "./camera/pool";
import { eventsNode } from "./events/node";
import { lampNode } from "./lamp/node";
import { recordNode } from "./record/node";
import { servoNode } from "./servo/node";
import { settingsNode } from "./settings/node";
import { registerCameraNode } from "./shared/camera-node";
import { snapshotNode } from "./snapshot/node";
import { streamNode } from "./stream/node";

const NODES = {
  "swivelcam-events": eventsNode,
  "swivelcam-settings": settingsNode,
  "swivelcam-lamp": lampNode,
  "swivelcam-servo": servoNode,
  "swivelcam-snapshot": snapshotNode,
  "swivelcam-stream": streamNode,
  "swivelcam-record": recordNode,
};

export = function register(RED: NodeAPI): void {
  const pool = new ClientPool();
  registerCamera(RED, pool);
  registerAdminRoutes(RED, pool);
  for (const [type, create] of Object.entries(NODES)) registerCameraNode(RED, type, create);
};
