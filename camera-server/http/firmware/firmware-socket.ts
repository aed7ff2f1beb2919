import { setMaxListeners } from "node:events";
import type { FastifyInstance } from "fastify";
import type { Camera, Unsubscribe } from "../../../core/camera";
import { messageOf } from "../../../core/errors";
import type { Log } from "../../../core/log";
import { parseSocketCommand } from "../../../core/protocol/socket-commands";
import { bytesOf, keepAlive } from "../../../core/util/sockets";
import { empty } from "../schema/responses";
import { frameMessageWriter } from "../streaming/frame-messages";
import { HEARTBEAT } from "../streaming/heartbeat";

const MAX_WAITING_PICTURES = 8;
/** One listener for each output that a control socket holds. */
const MAX_HELD_OUTPUTS = 32;

const schema = {
  tags: ["ESP32-CAM protocol"],
  summary: "Get JPEGs and write outputs over a WebSocket",
  response: {
    101: empty(
      "Send `s` to stream, `t` to stop and `p` for one picture; with the login, `c` takes control and `w` writes an " +
        "output. Each message from the server is one JPEG.",
    ),
  },
};

/** The firmware's `/ws`: one-letter commands in, nothing but JPEGs out. */
export function registerFirmwareSocket(app: FastifyInstance, camera: Camera, log: Log): void {
  /** The lifetimes of the sockets that have claimed control, oldest first. */
  const controllers = new Set<AbortSignal>();

  app.get("/ws", { websocket: true, config: { access: "view" }, schema }, (socket, request) => {
    const isViewer = request.grant.level === "view";
    const lifetime = new AbortController();
    setMaxListeners(MAX_HELD_OUTPUTS, lifetime.signal);
    const sendStreamed = frameMessageWriter(socket, request.socket);
    let unwatch: Unsubscribe | undefined;
    let waitingPictures = 0;

    // The protocol has no way to tell the sender of a failure.
    const logFailure = (error: unknown): void => log.debug(`A command on /ws failed: ${messageOf(error)}`);
    const writeSerial = (text: string): void => {
      if (camera.capabilities.commands.includes("serial"))
        camera.command({ command: "serial", text }).catch(logFailure);
    };
    const sendPicture = async (): Promise<void> => {
      const { data } = await camera.snapshot(isViewer ? { flash: false } : {});
      await new Promise((sent) => socket.send(data, sent));
    };

    socket.on("message", (message) => {
      const command = parseSocketCommand(bytesOf(message));
      switch (command?.command) {
        case "stream":
          unwatch ??= camera.watch(sendStreamed);
          break;
        case "terminate":
          unwatch?.();
          unwatch = undefined;
          break;
        case "picture":
          if (waitingPictures >= MAX_WAITING_PICTURES) break;
          waitingPictures++;
          void sendPicture()
            .catch(logFailure)
            .finally(() => waitingPictures--);
          break;
        case "control":
          if (isViewer) break;
          if (controllers.size === 0) writeSerial("Connected");
          controllers.add(lifetime.signal);
          break;
        case "pwm": {
          // As on the firmware, any socket may write while some socket has control; a viewer's never.
          const [heldUntil] = controllers.has(lifetime.signal) ? [lifetime.signal] : controllers;
          if (heldUntil && !isViewer) camera.command(command, { heldUntil }).catch(logFailure);
          break;
        }
      }
    });
    socket.on("close", () => {
      unwatch?.();
      if (controllers.delete(lifetime.signal) && controllers.size === 0) writeSerial("Disconnected");
      lifetime.abort();
    });
    keepAlive(socket, request.socket, HEARTBEAT);
  });
}
