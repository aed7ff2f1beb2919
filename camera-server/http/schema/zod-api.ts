import type { FastifyBaseLogger, FastifyInstance, RawServerDefault } from "fastify";
import type { RawReplyDefaultExpression, RawRequestDefaultExpression } from "fastify";
import type { ZodTypeProvider } from "fastify-type-provider-zod";
import type { z } from "zod";
import { compileValidator } from "./validation";

/** A server whose handlers take their types from the zod schemas of their routes. */
export type Api = FastifyInstance<
  RawServerDefault,
  RawRequestDefaultExpression,
  RawReplyDefaultExpression,
  FastifyBaseLogger,
  ZodTypeProvider
>;

declare module "fastify" {
  interface FastifySchema {
    /** In place of `body`, where the camera checks it. Called only for the OpenAPI document. */
    documentedBody?: () => z.ZodType;
    /** The document says that the body may be left out. */
    optionalBody?: true;
    /** Statuses of failure, beyond those of the login and of bad input. */
    errors?: readonly (400 | 404 | 422 | 502 | 503 | 504)[];
  }
}

export function useZodSchemas(app: FastifyInstance): Api {
  app.setValidatorCompiler(compileValidator);
  // Response schemas are for types and the document. The library's serializer would drop keys that they lack.
  app.setSerializerCompiler(() => (data) => JSON.stringify(data));
  app.addHook("preValidation", (request, reply, done) => {
    const { body, response } = request.routeOptions.schema ?? {};
    if (body && request.body === undefined) request.body = {};
    // The lowest status that a route lists is that of its success.
    if (response) reply.code(Number(Object.keys(response)[0])).header("cache-control", "no-store");
    done();
  });
  return app.withTypeProvider<ZodTypeProvider>();
}
