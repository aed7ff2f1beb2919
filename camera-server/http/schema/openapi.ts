import { z } from "zod";
import { capabilitiesSchema } from "../../../core/protocol/capabilities";
import { clipSchema } from "../../../core/protocol/clips";
import { errorBodySchema } from "../../../core/protocol/messages";
import { stateSchema } from "../../../core/protocol/state";
import { packageVersion } from "../../../core/version";
import type { JsonSchema, Parameters } from "./parameters";
import { TAGS } from "./route";
import type { Declaration } from "./route";

const NAMED_SCHEMAS = new Map<z.ZodType, string>([
  [stateSchema, "State"],
  [capabilitiesSchema, "Capabilities"],
  [clipSchema, "Clip"],
  [errorBodySchema, "Error"],
]);

const ERRORS = {
  400: "A value was refused, and nothing has changed",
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
};

/** As `input`, objects stay open: a later release may add keys. */
function spelledOut(schema: z.ZodType): JsonSchema {
  const { $schema, ...rest } = z.toJSONSchema(schema, { io: "input" });
  return rest;
}

function asJson(schema: z.ZodType, example?: unknown): object {
  const name = NAMED_SCHEMAS.get(schema);
  const described = name ? { $ref: `#/components/schemas/${name}` } : spelledOut(schema);
  return { "application/json": { schema: described, example } };
}

function parametersOf(place: "path" | "query", declared: Parameters = {}): object[] {
  return Object.entries(declared)
    .filter(([, { internal }]) => !internal)
    .map(([name, { description, schema, required, requiredWith }]) => ({
      name,
      in: place,
      description: requiredWith ? `${description}. Required with \`${requiredWith}\`` : description,
      required: required ?? false,
      schema,
    }));
}

function responsesOf({ response, params, query, body, errors = [] }: Declaration): object {
  const { status = 200, description, schema, media, ranges } = response;
  const content = schema
    ? asJson(schema)
    : media && { [media]: { schema: { type: "string", format: "binary" } } };
  const failures = [
    401,
    403,
    429,
    ...errors,
    ...((params ?? query ?? body) ? [400] : []),
    ...(body ? [413, 415] : []),
  ];
  return {
    [status]: { description, content },
    ...(ranges && {
      206: { description: "The part that `Range` asked for", content },
      304: { description: "It has not changed" },
      416: { description: "`Range` lies outside the file" },
    }),
    ...Object.fromEntries(failures.map((code) => [code, { $ref: `#/components/responses/Error${code}` }])),
  };
}

/** `GET /api/presets/{name}` gives `getPresetsByName`. */
function operationIdOf({ method, path }: Declaration): string {
  const words =
    path
      .replace(/^\/api\/(?!ws)/, "")
      .replaceAll("{", "by-")
      .match(/[a-z]+/g) ?? [];
  return method.toLowerCase() + words.map((word) => word.charAt(0).toUpperCase() + word.slice(1)).join("");
}

function operationOf(declaration: Declaration): object {
  const { tag, summary, access, params, query, body } = declaration;
  const schemes = access === "view" ? Object.keys(SECURITY_SCHEMES) : ["login"];
  return {
    operationId: operationIdOf(declaration),
    tags: [tag],
    summary,
    description:
      access === "view" ? "Needs the login or a view token; under public view, neither." : "Needs the login.",
    security: schemes.map((scheme) => ({ [scheme]: [] })),
    parameters: [...parametersOf("path", params), ...parametersOf("query", query)],
    requestBody: body && { required: !body.optional, content: asJson(body.schema(), body.example) },
    responses: responsesOf(declaration),
  };
}

export function openApiDocument(declarations: readonly Declaration[]): object {
  const paths: Record<string, Record<string, object>> = {};
  for (const declaration of declarations)
    (paths[declaration.path] ??= {})[declaration.method.toLowerCase()] = operationOf(declaration);
  const errorResponses = Object.entries(ERRORS).map(([code, description]): [string, object] => [
    `Error${code}`,
    { description, content: asJson(errorBodySchema) },
  ]);
  return {
    openapi: "3.1.0",
    info: {
      title: "Swivelcam",
      version: packageVersion(),
      description: "One camera, with its lamp and pan/tilt servos. Ignore keys that you do not know.",
    },
    // Relative, so that it holds behind a reverse proxy too.
    servers: [{ url: "." }],
    tags: Object.entries(TAGS).map(([name, description]) => ({ name, description })),
    paths,
    components: {
      schemas: Object.fromEntries([...NAMED_SCHEMAS].map(([schema, name]) => [name, spelledOut(schema)])),
      responses: Object.fromEntries(errorResponses),
      securitySchemes: SECURITY_SCHEMES,
    },
  };
}
