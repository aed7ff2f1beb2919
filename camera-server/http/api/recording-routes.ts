import { access } from "node:fs/promises";
import path from "node:path";
import type { FastifyInstance } from "fastify";
import type { Camera } from "../../../core/camera";
import { systemCodeOf } from "../../../core/errors";
import { TRIGGERS, clipPageSchema } from "../../../core/protocol/clips";
import type { Clip } from "../../../core/protocol/clips";
import { stateSchema } from "../../../core/protocol/state";
import { quote } from "../../../core/protocol/values";
import { boolean, date, integer, oneOf, repeated, required, requiredWith, text } from "../schema/parameters";
import { route } from "../schema/route";
import { NotFoundError } from "../error-replies";
import type { Recorder } from "../../recording/recorder";

const PAGE = { usual: 50, largest: 1000 };
const tag = "Recordings";

export function registerRecordingRoutes(app: FastifyInstance, camera: Camera, recorder: Recorder): void {
  const { store, thumbnails } = recorder;
  const params = { id: required(text("The clip's id")) };

  async function clipOf(id: string): Promise<Clip> {
    const clip = await store.find(id);
    const fault = clip && (await access(store.filesOf(clip).video).catch(systemCodeOf));
    if (clip && fault !== "ENOENT") return clip;
    if (clip) await store.rescan();
    const accepts = "an id that /api/recordings lists";
    throw new NotFoundError(`There is no clip ${quote(id)}: give ${accepts}.`, { parameter: "id", accepts });
  }

  route(app, {
    method: "POST",
    path: "/api/camera/start-recording",
    tag,
    summary: "Start recording, or go on",
    response: { description: "The state, once the clip has begun", schema: stateSchema },
    errors: [503, 504],
    handler: () => camera.set({ recording: true }),
  });

  route(app, {
    method: "POST",
    path: "/api/camera/stop-recording",
    tag,
    summary: "Stop recording, whatever started it",
    response: { description: "The state, once the clip is listed", schema: stateSchema },
    errors: [504],
    handler: () => camera.set({ recording: false }),
  });

  route(app, {
    method: "GET",
    path: "/api/recordings",
    tag,
    summary: "List the finished clips",
    query: {
      from: date("Only clips that start then or later"),
      to: date("Only clips that start then or earlier; a day counts to its end", "end"),
      trigger: repeated(oneOf("Only clips that one of these started", TRIGGERS)),
      limit: requiredWith(
        "offset",
        integer(`The size of a page; ${PAGE.usual} unless given`, 1, PAGE.largest),
      ),
      offset: integer("How many clips to skip", 0, 1e9),
    },
    response: { description: "One page", schema: clipPageSchema },
    handler: ({ query: { from, to, trigger, limit = PAGE.usual, offset = 0 } }) =>
      store.list({ from, to, triggers: trigger, limit, offset }),
  });

  route(app, {
    method: "GET",
    path: "/api/recordings/{id}",
    tag,
    summary: "A clip's video",
    params,
    query: { download: boolean("Have a browser save it") },
    response: { description: "H.264 in MP4", media: "video/mp4", ranges: true },
    errors: [404],
    async handler({ params: { id }, query, request, reply }) {
      const clip = await clipOf(id);
      const { video } = store.filesOf(clip);
      const { send } = await import("@fastify/send");
      const { statusCode, headers, stream } = await send(request.raw, path.basename(video), {
        root: path.dirname(video),
        cacheControl: false,
      });
      reply.code(statusCode).header("cache-control", "private, no-cache");
      // The library's own error pages are HTML.
      if (statusCode === 416) reply.header("content-range", headers["Content-Range"]);
      if (statusCode >= 400) return reply.send();
      const disposition = `${query.download ? "attachment" : "inline"}; filename="${clip.id}.mp4"`;
      return reply.headers(headers).header("content-disposition", disposition).send(stream);
    },
  });

  route(app, {
    method: "GET",
    path: "/api/recordings/{id}/thumbnail",
    tag,
    summary: "A clip's thumbnail",
    params,
    response: { description: "The moment of the trigger, turned as the clip is", media: "image/jpeg" },
    errors: [404, 503],
    async handler({ params: { id }, reply }) {
      const jpeg = await thumbnails.read(store.filesOf(await clipOf(id)));
      return reply.type("image/jpeg").header("cache-control", "private, max-age=86400").send(jpeg);
    },
  });

  route(app, {
    method: "DELETE",
    path: "/api/recordings/{id}",
    tag,
    summary: "Delete a clip",
    params,
    response: { status: 204, description: "Deleted" },
    errors: [404, 503],
    handler: async ({ params: { id } }) => store.remove(await clipOf(id), "a user deleted it"),
  });
}
