import type { FastifyInstance } from "fastify";
import { z } from "zod";
import { fields } from "../schema/body";
import { required, text } from "../schema/parameters";
import { route } from "../schema/route";
import { NotFoundError } from "../error-replies";
import type { AuthService } from "../../auth/auth-service";

const accessSchema = z.object({
  user: z.string(),
  public_view: z.boolean().describe("Whether anyone may see the pictures"),
  login_required: z.boolean().describe("False under --no-auth"),
});
const tokenSchema = z.object({ id: z.string(), name: z.string(), created: z.string() });

export function registerAccessRoutes(app: FastifyInstance, auth: AuthService): void {
  const tag = "Setup";
  const describe = (): z.infer<typeof accessSchema> => ({
    user: auth.user,
    public_view: auth.publicGrant !== undefined,
    login_required: auth.openGrant === undefined,
  });

  route(app, {
    method: "GET",
    path: "/api/access",
    tag,
    summary: "Who may come in",
    response: { description: "The user's name, and whether pictures are public", schema: accessSchema },
    handler: describe,
  });

  route(app, {
    method: "PATCH",
    path: "/api/access",
    tag,
    summary: "Change the login or public view",
    body: fields(
      { user: z.string().optional(), password: z.string().optional(), public_view: z.boolean().optional() },
      { public_view: false },
    ),
    response: {
      description: "A new login applies at once, and ends the old one's streams",
      schema: accessSchema,
    },
    errors: [503],
    async handler({ body: { user, password, public_view: publicView } }) {
      await auth.change({ user, password, publicView });
      return describe();
    },
  });

  route(app, {
    method: "GET",
    path: "/api/tokens",
    tag,
    summary: "List the view tokens",
    response: { description: "Without their secrets", schema: z.array(tokenSchema) },
    handler: () => [...auth.tokens],
  });

  route(app, {
    method: "POST",
    path: "/api/tokens",
    tag,
    summary: "Make a view token",
    body: fields({ name: z.string().trim().min(1).max(64) }, { name: "Recorder" }),
    response: {
      status: 201,
      description: "The only time that the token is shown",
      schema: tokenSchema.extend({ token: z.string() }),
    },
    errors: [503],
    handler: ({ body }) => auth.createToken(body.name),
  });

  route(app, {
    method: "DELETE",
    path: "/api/tokens/{id}",
    tag,
    summary: "Revoke a view token, and end its streams",
    params: { id: required(text("The token's id")) },
    response: { status: 204, description: "Revoked" },
    errors: [404, 503],
    async handler({ params }) {
      if (!auth.tokens.some(({ id }) => id === params.id))
        throw new NotFoundError("No token has this id. See /api/tokens.", { parameter: "id" });
      await auth.revokeToken(params.id);
    },
  });
}
