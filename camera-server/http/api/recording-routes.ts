import { access } from "node:fs/promises";
import path from "node:path";
import { z } from "zod";
import type { Camera } from "../../../core/camera";
import { systemCodeOf } from "../../../core/errors";
import { TRIGGERS, clipPageSchema } from "../../../core/protocol/clips";
import type { Clip } from "../../../core/protocol/clips";
import { stateSchema } from "../../../core/protocol/state";
import { quote } from "../../../core/protocol/values";
import { date, integer, onOrOff, oneOf, repeated, requiredWith } from "../schema/parameters";
import { binary, empty, json } from "../schema/responses";
import type { Api } from "../schema/zod-api";
import { NotFoundError } from "../error-replies";
import type { Recorder } from "../../recording/recorder";

const PAGE = { usual: 50, largest: 1000 };
const tags = ["Recordings"];

const listQuery = z
  .object({
    from: date("start").describe("Only clips that start then or later"),
    to: date("end").describe("Only clips that start then or earlier; a day counts to its end"),
    trigger: repeated(oneOf(TRIGGERS)).describe("Only clips that one of these started"),
    limit: integer(1, PAGE.largest).describe(
      `The size of a page; ${PAGE.usual} unless given. Required with \`offset\``,
    ),
    offset: integer(0, 1e9).describe("How many clips to skip"),
  })
  .partial()
  .check(requiredWith("limit", "offset"));

export function registerRecordingRoutes(app: Api, camera: Camera, recorder: Recorder): void {
  const { store, thumbnails } = recorder;
  const params = z.object({ id: z.string().describe("The clip's id") });

  async function clipOf(id: string): Promise<Clip> {
    const clip = await store.find(id);
    const fault = clip && (await access(store.filesOf(clip).video).catch(systemCodeOf));
    if (clip && fault !== "ENOENT") return clip;
    if (clip) await store.rescan();
    const accepts = "an id that /api/recordings lists";
    throw new NotFoundError(`There is no clip ${quote(id)}: give ${accepts}.`, { parameter: "id", accepts });
  }

  app.post("/api/camera/start-recording", {
    schema: {
      tags,
      summary: "Start recording, or go on",
      response: { 200: json("The state, once the clip has begun", stateSchema) },
      errors: [503, 504],
    },
    handler: () => camera.set({ recording: true }),
  });

  app.post("/api/camera/stop-recording", {
    schema: {
      tags,
      summary: "Stop recording, whatever started it",
      response: { 200: json("The state, once the clip is listed", stateSchema) },
      errors: [504],
    },
    handler: () => camera.set({ recording: false }),
  });

  app.get("/api/recordings", {
    schema: {
      tags,
      summary: "List the finished clips",
      querystring: listQuery,
      response: { 200: json("One page", clipPageSchema) },
    },
    handler: ({ query: { from, to, trigger = [], limit = PAGE.usual, offset = 0 } }) =>
      store.list({ from, to, triggers: trigger, limit, offset }),
  });

  app.get("/api/recordings/:id", {
    schema: {
      tags,
      summary: "A clip's video",
      params,
      querystring: z.object({ download: onOrOff.optional().describe("Have a browser save it") }),
      response: {
        200: binary("H.264 in MP4", "video/mp4"),
        206: binary("The part that `Range` asked for", "video/mp4"),
        304: empty("It has not changed"),
        416: empty("`Range` lies outside the file"),
      },
      errors: [404],
    },
    async handler({ params: { id }, query, raw }, reply) {
      const clip = await clipOf(id);
      const { video } = store.filesOf(clip);
      const { send } = await import("@fastify/send");
      const { statusCode, headers, stream } = await send(raw, path.basename(video), {
        root: path.dirname(video),
        cacheControl: false,
      });
      reply.statusCode = statusCode;
      reply.header("cache-control", "private, no-cache");
      // The library's own error pages are HTML.
      if (statusCode === 416) reply.header("content-range", headers["Content-Range"]);
      if (statusCode >= 400) return reply.send();
      const disposition = `${query.download ? "attachment" : "inline"}; filename="${clip.id}.mp4"`;
      return reply.headers(headers).header("content-disposition", disposition).send(stream);
    },
  });

  app.get("/api/recordings/:id/thumbnail", {
    schema: {
      tags,
      summary: "A clip's thumbnail",
      params,
      response: { 200: binary("The moment of the trigger, turned as the clip is", "image/jpeg") },
      errors: [404, 503],
    },
    async handler({ params: { id } }, reply) {
      const jpeg = await thumbnails.read(store.filesOf(await clipOf(id)));
      return reply.type("image/jpeg").header("cache-control", "private, max-age=86400").send(jpeg);
    },
  });

  app.delete("/api/recordings/:id", {
    schema: {
      tags,
      summary: "Delete a clip",
      params,
      response: { 204: empty("Deleted") },
      errors: [404, 503],
    },
    handler: async ({ params: { id } }) => store.remove(await clipOf(id), "a user deleted it"),
  });
}
