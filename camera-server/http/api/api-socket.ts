import type { FastifyInstance } from "fastify";
import type { Unsubscribe } from "../../../core/camera";
import type { Device } from "../../../core/device/device";
import { BusyError, RefusedError, toCameraError } from "../../../core/errors";
import type { ChangeInput } from "../../../core/protocol/change";
import { parseCommand } from "../../../core/protocol/commands";
import { readJson, requestSchema, toErrorBody } from "../../../core/protocol/messages";
import type { ServerMessage } from "../../../core/protocol/messages";
import { bytesOf, keepAlive } from "../../../core/util/sockets";
import { empty } from "../schema/responses";
import { HEARTBEAT } from "../streaming/heartbeat";

/** A reader this far behind is cut off; it gets the whole state when it returns. */
const MAX_UNSENT_BYTES = 2 ** 20;
const MAX_UNANSWERED = 1000;

const schema = {
  tags: ["Camera"],
  summary: "Follow and change the state over a WebSocket",
  response: {
    101: empty(
      'JSON. The server sends `state` on connecting, then each `change` and `event`. Send `{"type": "set", "id": 1, ' +
        '"change": {…}}` or `{"type": "command", "id": 2, "command": {…}}`, and get a `result` or an `error` with that id. ' +
        '`{"type": "watch_motion"}` keeps motion detection on until the socket closes, or it is sent with `"watch": false`.',
    ),
  },
};

async function answer(
  camera: Device,
  watchMotion: (watch: boolean) => void,
  message: Buffer,
  unanswered: number,
): Promise<ServerMessage> {
  const request = readJson(requestSchema, message);
  try {
    if (!request)
      throw new RefusedError('Send JSON such as {"type": "set", "id": 1, "change": {"lamp": 50}}.');
    if (unanswered > MAX_UNANSWERED)
      throw new BusyError("Too many requests are waiting. Wait for their results.");
    if (request.type === "set") await camera.set(request.change as ChangeInput);
    else if (request.type === "command") await camera.command(parseCommand(request.command));
    else watchMotion(request.watch);
    return { type: "result", id: request.id };
  } catch (error) {
    return { type: "error", id: request?.id, ...toErrorBody(toCameraError(error)) };
  }
}

/** `/api/ws`: the state on connecting, then every change. It takes changes too. */
export function registerApiSocket(app: FastifyInstance, camera: Device): void {
  app.get("/api/ws", { websocket: true, schema }, (socket, request) => {
    const send = (announcement: ServerMessage): void => {
      if (socket.bufferedAmount > MAX_UNSENT_BYTES) socket.terminate();
      else socket.send(JSON.stringify(announcement));
    };
    const describe = (): void =>
      send({ type: "state", state: camera.state, capabilities: camera.capabilities });
    const subscriptions = [
      camera.on("state", (_state, change) => send({ type: "change", change })),
      camera.on("event", (event) => send({ type: "event", event })),
      camera.on("capabilities", describe),
    ];

    let unwatchMotion: Unsubscribe | undefined;
    const watchMotion = (watch: boolean): void => {
      // The events reach every socket anyway.
      if (watch) unwatchMotion ??= camera.demandMotion();
      else {
        unwatchMotion?.();
        unwatchMotion = undefined;
      }
    };

    let unanswered = 0;
    socket.on("message", (message) => {
      void answer(camera, watchMotion, bytesOf(message), ++unanswered).then((announcement) => {
        unanswered--;
        send(announcement);
      });
    });
    socket.on("close", () => {
      for (const unsubscribe of subscriptions) unsubscribe();
      watchMotion(false);
    });
    keepAlive(socket, request.socket, HEARTBEAT);
    describe();
  });
}
