import type { FastifyInstance, FastifyReply } from "fastify";
import type { Camera } from "../../../core/camera";
import { ForbiddenError } from "../../../core/errors";
import { boolean, internal, text } from "../schema/parameters";
import { CAMERA_ERRORS, route } from "../schema/route";
import { newestFrameWriter, oncePerFrame } from "../streaming/newest-frame";

const BOUNDARY = "swivelcam-frame";
const STALLED_VIEWER_MS = 30_000;

/** The delimiter follows the frame, so a browser shows it without waiting. */
const partOf = oncePerFrame(({ data }) => {
  const head = `Content-Type: image/jpeg\r\nContent-Length: ${data.length}\r\n\r\n`;
  return Buffer.concat([Buffer.from(head), data, Buffer.from(`\r\n--${BOUNDARY}\r\n`)]);
});

function streamTo(reply: FastifyReply, camera: Camera): void {
  const { socket } = reply.request.raw;
  reply.hijack();
  if (socket.destroyed) return;
  // Without chunked encoding, each frame is a single write of a shared Buffer.
  reply.raw.removeHeader("transfer-encoding");
  reply.raw.writeHead(200, {
    "content-type": `multipart/x-mixed-replace; boundary=${BOUNDARY}`,
    "cache-control": "no-store",
    connection: "close",
  });
  reply.raw.write(`--${BOUNDARY}\r\n`);
  const unwatch = camera.watch(newestFrameWriter((frame, done) => socket.write(partOf(frame), done)));
  socket.setKeepAlive(true, STALLED_VIEWER_MS);
  // Idle with nothing to send is the camera's outage; idle with bytes waiting is a viewer that never reads.
  reply.raw.setTimeout(STALLED_VIEWER_MS, () => {
    if (socket.writableLength > 0) socket.destroy();
  });
  socket.once("close", unwatch);
}

export function registerPictureRoutes(app: FastifyInstance, camera: Camera): void {
  route(app, {
    method: "GET",
    path: "/capture",
    tag: "Pictures",
    summary: "Take one picture",
    access: "view",
    query: {
      flash: boolean("Overrides autolamp. Viewers never get the flash"),
      _cb: internal(text("The firmware's pages add this to get past caches")),
    },
    response: { description: "A picture taken after the request", media: "image/jpeg" },
    errors: CAMERA_ERRORS,
    async handler({ query: { flash }, request, reply }) {
      const mayLight = request.grant.level === "full";
      if (flash && !mayLight) throw new ForbiddenError("Viewers may not use the flash. Log in for it.");
      const frame = await camera.snapshot({ flash: mayLight ? flash : false });
      return reply.type("image/jpeg").header("cache-control", "no-store").send(frame.data);
    },
  });

  route(app, {
    method: "GET",
    path: "/stream",
    tag: "Pictures",
    summary: "Watch live, as MJPEG",
    access: "view",
    endless: true,
    response: {
      description: "JPEGs without end. A slow viewer skips to the newest",
      media: "multipart/x-mixed-replace",
    },
    handler: ({ reply }) => streamTo(reply, camera),
  });
}
