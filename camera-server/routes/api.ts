import type { FastifyInstance } from "fastify";
import type { Camera } from "../../core/camera";
import { parseChange } from "../../core/protocol/change";

export function registerApiRoutes(app: FastifyInstance, camera: Camera): void {
  app.get("/api/camera/status", () => camera.state);
  app.get("/api/camera/capabilities", () => camera.capabilities);
  app.patch("/api/camera", (request) => camera.set(parseChange(request.body, camera.capabilities.controls)));
}
