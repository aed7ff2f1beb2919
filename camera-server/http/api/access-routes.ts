import { z } from "zod";
import { empty, json } from "../schema/responses";
import type { Api } from "../schema/zod-api";
import { NotFoundError } from "../error-replies";
import type { AuthService } from "../../auth/auth-service";

const accessSchema = z.object({
  user: z.string(),
  public_view: z.boolean().describe("Whether anyone may see the pictures"),
  login_required: z.boolean().describe("False under --no-auth"),
});
const tokenSchema = z.object({ id: z.string(), name: z.string(), created: z.string() });

export function registerAccessRoutes(app: Api, auth: AuthService): void {
  const tags = ["Setup"];
  const describe = (): z.infer<typeof accessSchema> => ({
    user: auth.user,
    public_view: auth.publicGrant !== undefined,
    login_required: auth.openGrant === undefined,
  });

  app.get("/api/access", {
    schema: {
      tags,
      summary: "The user name and public view",
      response: { 200: json("The user's name, and whether pictures are public", accessSchema) },
    },
    handler: describe,
  });

  app.patch("/api/access", {
    schema: {
      tags,
      summary: "Change the login or public view",
      body: z
        .strictObject({
          user: z.string().optional(),
          password: z.string().optional(),
          public_view: z.boolean().optional(),
        })
        .meta({ examples: [{ public_view: false }] }),
      optionalBody: true,
      response: { 200: json("A new login applies at once, and ends the old one's streams", accessSchema) },
      errors: [503],
    },
    async handler({ body: { user, password, public_view: publicView } }) {
      await auth.change({ user, password, publicView });
      return describe();
    },
  });

  app.get("/api/tokens", {
    schema: {
      tags,
      summary: "List the view tokens",
      response: { 200: json("Without their secrets", z.array(tokenSchema)) },
    },
    handler: () => [...auth.tokens],
  });

  app.post("/api/tokens", {
    schema: {
      tags,
      summary: "Make a view token",
      body: z
        .strictObject({ name: z.string().trim().min(1).max(64) })
        .meta({ examples: [{ name: "Recorder" }] }),
      response: {
        201: json("The only time that the token is shown", tokenSchema.extend({ token: z.string() })),
      },
      errors: [503],
    },
    handler: ({ body }) => auth.createToken(body.name),
  });

  app.delete("/api/tokens/:id", {
    schema: {
      tags,
      summary: "Revoke a view token, and end its streams",
      params: z.object({ id: z.string().describe("The token's id") }),
      response: { 204: empty("Revoked") },
      errors: [404, 503],
    },
    async handler({ params }) {
      if (!auth.tokens.some(({ id }) => id === params.id))
        throw new NotFoundError("No token has this id. See /api/tokens.", { parameter: "id" });
      await auth.revokeToken(params.id);
    },
  });
}
