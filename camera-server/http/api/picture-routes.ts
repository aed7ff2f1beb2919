import type { FastifyReply } from "fastify";
import { z } from "zod";
import type { Camera } from "../../../core/camera";
import { ForbiddenError } from "../../../core/errors";
import { onOrOff } from "../schema/parameters";
import { CAMERA_ERRORS, binary } from "../schema/responses";
import type { Api } from "../schema/zod-api";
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

export function registerPictureRoutes(app: Api, camera: Camera): void {
  app.get("/capture", {
    config: { access: "view" },
    schema: {
      tags: ["Pictures"],
      summary: "Take one picture",
      querystring: z.object({
        flash: onOrOff.optional().describe("Overrides autolamp. Viewers never get the flash"),
      }),
      response: { 200: binary("A picture taken after the request", "image/jpeg") },
      errors: CAMERA_ERRORS,
    },
    async handler({ query: { flash }, grant }, reply) {
      const mayLight = grant.level === "full";
      if (flash && !mayLight) throw new ForbiddenError("Viewers may not use the flash. Log in for it.");
      const frame = await camera.snapshot({ flash: mayLight ? flash : false });
      return reply.type("image/jpeg").send(frame.data);
    },
  });

  app.get("/stream", {
    config: { access: "view", endless: true },
    schema: {
      tags: ["Pictures"],
      summary: "Watch live, as MJPEG",
      response: {
        200: binary("JPEGs without end. A slow viewer skips to the newest", "multipart/x-mixed-replace"),
      },
    },
    handler: (_request, reply) => streamTo(reply, camera),
  });
}
