import type { WebSocket } from "@fastify/websocket";
import type { FastifyInstance, FastifyReply, FastifyRequest } from "fastify";
import type { z } from "zod";
import type { Body } from "./body";
import { readParameters } from "./parameters";
import type { Parameters, ValuesOf } from "./parameters";

export const TAGS = {
  Camera: "The state, and changes to it",
  Pictures: "Snapshots and the live stream",
  Presets: "Saved positions",
  Recordings: "Clips",
  Setup: "The login, view tokens, the network and MQTT",
  "ESP32-CAM protocol": "The firmware's routes, for scripts that were written for a board",
} as const;

/** The failures of any route that makes the camera do something. */
export const CAMERA_ERRORS = [422, 502, 503, 504] as const;

/** All that the documentation says of a route. */
export interface Declaration {
  method: "GET" | "POST" | "PUT" | "PATCH" | "DELETE";
  /** With parameters in braces: `/api/presets/{name}`. */
  path: string;
  tag: keyof typeof TAGS;
  summary: string;
  /** `view` also admits view tokens and public view. Without it, a route needs the login. */
  access?: "view";
  /** The reply never ends, and counts as a viewer. */
  endless?: true;
  params?: Parameters;
  query?: Parameters;
  body?: Body<unknown>;
  response: {
    /** 200 unless given. */
    status?: 101 | 201 | 204;
    description: string;
    /** Of a JSON answer, which the handler returns. */
    schema?: z.ZodType;
    /** Of any other answer, which the handler sends through `reply`. */
    media?: string;
    /** It answers `Range` and conditional requests. */
    ranges?: true;
  };
  /** Beyond those of the login and of bad input. */
  errors?: readonly (400 | 404 | 422 | 502 | 503 | 504)[];
}

export interface Call<Params, Query, Input> {
  params: ValuesOf<Params>;
  query: ValuesOf<Query>;
  body: Input;
  request: FastifyRequest;
  reply: FastifyReply;
}

export interface Route<
  Params extends Parameters,
  Query extends Parameters,
  Input,
  Output,
> extends Declaration {
  params?: Params;
  query?: Query;
  body?: Body<Input>;
  response: Declaration["response"] & { schema?: z.ZodType<Output> };
  handler(call: Call<Params, Query, Input>): NoInfer<Output> | PromiseLike<NoInfer<Output>>;
}

export type SocketDeclaration = Pick<Declaration, "path" | "tag" | "summary" | "access"> & {
  messages: string;
};

declare module "fastify" {
  interface FastifyContextConfig {
    declaration?: Declaration;
  }
}

/** Serves a route. Its declaration types the handler, checks each request, and becomes its OpenAPI entry. */
export function route<
  Params extends Parameters,
  Query extends Parameters,
  Input = undefined,
  Output = unknown,
>(app: FastifyInstance, declaration: Route<Params, Query, Input, Output>): void {
  const { method, path, access, endless, response } = declaration;
  app.route({
    method,
    url: path.replace(/\{(\w+)\}/g, ":$1"),
    config: { access, endless, declaration },
    async handler(request, reply) {
      const params = readParameters(declaration.params, request.params);
      const query = readParameters(declaration.query, request.query);
      const body = declaration.body?.read(request.body) as Input;
      const result = await declaration.handler({ params, query, body, request, reply });
      if (response.media) return reply;
      reply.code(response.status ?? 200).header("cache-control", "no-store");
      return reply.send(response.schema ? result : undefined);
    },
  });
}

export function socketRoute(
  app: FastifyInstance,
  { messages, ...rest }: SocketDeclaration,
  handler: (socket: WebSocket, request: FastifyRequest) => void,
): void {
  const declaration: Declaration = {
    ...rest,
    method: "GET",
    response: { status: 101, description: messages },
  };
  app.get(rest.path, { websocket: true, config: { access: rest.access, declaration } }, handler);
}

/** A list that gains the declaration of each route that is registered from now on. */
export function collectDeclarations(app: FastifyInstance): readonly Declaration[] {
  const declarations: Declaration[] = [];
  app.addHook("onRoute", ({ config }) => {
    if (config?.declaration) declarations.push(config.declaration);
  });
  return declarations;
}
