import type { FastifyInstance } from "fastify";
import { z } from "zod";
import { RefusedError } from "../../core/errors";
import { toErrorBody } from "../../core/protocol/messages";
import type { Door } from "./door";

const accessChangeSchema = z.strictObject({
  user: z.string().optional(),
  password: z.string().optional(),
  public_view: z.boolean().optional(),
});
const newTokenSchema = z.strictObject({ name: z.string().trim().min(1).max(64) });

export function registerAccessRoutes(app: FastifyInstance, door: Door): void {
  const describe = (): object => ({
    user: door.user,
    public_view: door.publicPass !== undefined,
    login_required: door.openPass === undefined,
  });

  app.get("/api/access", describe);
  app.patch("/api/access", async (request) => {
    const { data } = accessChangeSchema.safeParse(request.body);
    if (!data)
      throw new RefusedError(
        "Send JSON with any of user and password (text) and public_view (true or false).",
      );
    await door.change({ user: data.user, password: data.password, publicView: data.public_view });
    return describe();
  });

  app.get("/api/tokens", () => door.tokens);
  app.post("/api/tokens", async (request, reply) => {
    const { data } = newTokenSchema.safeParse(request.body);
    if (!data) throw new RefusedError('Send JSON with a name of up to 64 characters: {"name": "Recorder"}.');
    const token = await door.createToken(data.name);
    return reply.code(201).header("cache-control", "no-store").send(token);
  });
  app.delete<{ Params: { id: string } }>("/api/tokens/:id", async (request, reply) => {
    if (!door.tokens.some(({ id }) => id === request.params.id))
      return reply.code(404).send(toErrorBody(new RefusedError("No token has this id. See /api/tokens.")));
    await door.revokeToken(request.params.id);
    return reply.code(204).send();
  });
}
