import swagger from "@fastify/swagger";
import { fastify } from "fastify";
import type { FastifySchema, RouteOptions } from "fastify";
import { createJsonSchemaTransform, createJsonSchemaTransformObject } from "fastify-type-provider-zod";
import { z } from "zod";
import { capabilitiesSchema } from "../../../core/protocol/capabilities";
import { clipSchema } from "../../../core/protocol/clips";
import { errorBodySchema } from "../../../core/protocol/messages";
import { stateSchema } from "../../../core/protocol/state";
import { packageVersion } from "../../../core/version";

const NAMED_SCHEMAS = {
  State: stateSchema,
  Capabilities: capabilitiesSchema,
  Clip: clipSchema,
  Error: errorBodySchema,
};
for (const [id, schema] of Object.entries(NAMED_SCHEMAS)) z.globalRegistry.add(schema, { id });

const TAGS = {
  Camera: "The state, and changes to it",
  Pictures: "Snapshots and the live stream",
  Presets: "Saved positions",
  Recordings: "Clips",
  Setup: "The login, view tokens, the network and MQTT",
  "ESP32-CAM protocol": "The firmware's routes, for scripts that were written for a board",
};

const ERRORS = {
  400: "A value was refused, and nothing has changed unless `applied` says so",
  401: "The login or token is missing or wrong",
  403: "This caller, or the site whose page asks, may not do this",
  404: "There is no such thing",
  413: "The body is too large",
  415: "The body is not JSON",
  422: "This camera cannot do that",
  429: "Too many wrong logins or open streams; try later",
  502: "The camera behind this server is unreachable",
  503: "A part of the camera has failed",
  504: "The camera did not answer in time",
} as const;

const SECURITY_SCHEMES = {
  login: { type: "http", scheme: "basic", description: "The camera's user name and password" },
  viewToken: { type: "http", scheme: "bearer", description: "A view token, which opens pictures only" },
  viewTokenInUrl: { type: "apiKey", in: "query", name: "token", description: "A view token, for an img tag" },
} as const;

/** The parts of the generated document that are corrected afterwards. */
interface Document {
  paths: Record<
    string,
    Record<string, { responses: Record<number, object>; requestBody?: { required: boolean } }>
  >;
  components: { schemas: Record<string, unknown>; responses?: object };
}

/** Objects in answers stay open, since a later release may add keys. */
const zodToJsonConfig: NonNullable<Parameters<typeof createJsonSchemaTransform>[0]["zodToJsonConfig"]> = {
  override({ zodSchema, jsonSchema }) {
    if (zodSchema instanceof z.ZodObject && !zodSchema.def.catchall) delete jsonSchema.additionalProperties;
  },
};

/** `GET /api/presets/:name` gives `getPresetsByName`. */
function operationIdOf({ method, url }: RouteOptions): string {
  const words =
    url
      .replace(/^\/api\/(?!ws)/, "")
      .replaceAll(":", "by-")
      .match(/[a-z]+/g) ?? [];
  return (
    String(method).toLowerCase() + words.map((word) => word.charAt(0).toUpperCase() + word.slice(1)).join("")
  );
}

/** A route's schema, with what follows from its address and from who may call it. */
function completeSchema(route: RouteOptions): FastifySchema {
  const isForViewers = route.config?.access === "view";
  return {
    body: route.schema?.documentedBody?.(),
    ...route.schema,
    // @fastify/websocket hides its routes.
    hide: false,
    operationId: operationIdOf(route),
    description: isForViewers
      ? "Needs the login or a view token; under public view, neither."
      : "Needs the login.",
    security: (isForViewers ? Object.keys(SECURITY_SCHEMES) : ["login"]).map((name) => ({ [name]: [] })),
  };
}

/** Adds what the libraries cannot express: shared error responses, and bodies that may be left out. */
function correct({ paths, components }: Document, routes: readonly RouteOptions[]): void {
  for (const { method, url, schema = {} } of routes) {
    const { responses = {}, requestBody } =
      paths[url.replace(/:(\w+)/g, "{$1}")]?.[String(method).toLowerCase()] ?? {};
    const badInput = requestBody ? [400, 413, 415] : (schema.params ?? schema.querystring) ? [400] : [];
    for (const status of [401, 403, 429, ...badInput, ...(schema.errors ?? [])])
      responses[status] = { $ref: `#/components/responses/Error${status}` };
    if (requestBody) requestBody.required = !schema.optionalBody;
  }
  const content = { "application/json": { schema: { $ref: "#/components/schemas/Error" } } };
  components.responses = Object.fromEntries(
    Object.entries(ERRORS).map(([status, description]) => [`Error${status}`, { description, content }]),
  );
  // Each named schema comes twice. Only the input form describes the keys that pass through a transform.
  components.schemas = Object.fromEntries(
    Object.keys(NAMED_SCHEMAS).map((id) => [id, components.schemas[`${id}Input`]]),
  );
}

/** The plugin must be registered before any route, so it gets a server of its own, which never listens. */
export async function openApiDocument(routes: readonly RouteOptions[]): Promise<object> {
  const app = fastify({ exposeHeadRoutes: false });
  await app.register(swagger, {
    stripBasePath: false,
    convertConstToEnum: false,
    transformObject: createJsonSchemaTransformObject({ zodToJsonConfig }),
    openapi: {
      openapi: "3.1.0",
      info: {
        title: "Swivelcam",
        version: packageVersion(),
        description: "One camera, with its lamp and pan/tilt servos. Ignore keys that you do not know.",
      },
      // Relative, so that it holds behind a reverse proxy too.
      servers: [{ url: "." }],
      tags: Object.entries(TAGS).map(([name, description]) => ({ name, description })),
      components: { securitySchemes: SECURITY_SCHEMES },
    },
  });
  const transform = createJsonSchemaTransform({ zodToJsonConfig });
  for (const route of routes) {
    const swaggerTransform: typeof transform = (entry) =>
      transform({ ...entry, schema: completeSchema(route) });
    app.route({
      method: route.method,
      url: route.url,
      config: { swaggerTransform },
      handler: () => undefined,
    });
  }
  await app.ready();
  const document: object = app.swagger();
  await app.close();
  correct(document as Document, routes);
  return document;
}
