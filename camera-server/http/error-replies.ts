import type { FastifyInstance } from "fastify";
import { CameraError, RefusedError, UnavailableError, messageOf } from "../../core/errors";
import type { ErrorCode } from "../../core/errors";
import type { Log } from "../../core/log";
import { toErrorBody } from "../../core/protocol/messages";
import { TooManyLoginsError } from "../auth/login-throttle";

/** The path names something that does not exist. */
export class NotFoundError extends RefusedError {}

const STATUS_OF: Record<ErrorCode, number> = {
  refused: 400,
  unauthorized: 401,
  forbidden: 403,
  unsupported: 422,
  busy: 429,
  unreachable: 502,
  unavailable: 503,
  timeout: 504,
};

/** Gives every failure, Fastify's own included, the same JSON shape. */
export function registerErrorReplies(app: FastifyInstance, log: Log): void {
  app.setErrorHandler((error, request, reply) => {
    if (error instanceof TooManyLoginsError) reply.header("retry-after", error.seconds);
    if (error instanceof NotFoundError) return reply.code(404).send(toErrorBody(error));
    if (error instanceof CameraError) return reply.code(STATUS_OF[error.code]).send(toErrorBody(error));
    const status = error instanceof Error && "statusCode" in error ? Number(error.statusCode) : 500;
    if (status === 415)
      return reply
        .code(status)
        .send(toErrorBody(new RefusedError("Send JSON, with Content-Type: application/json.")));
    if (status < 500) return reply.code(status).send(toErrorBody(new RefusedError(messageOf(error))));
    log.error(`${request.method} ${request.routeOptions.url ?? ""} failed: ${messageOf(error)}`);
    return reply
      .code(500)
      .send(toErrorBody(new UnavailableError("The server failed. Its log has the reason.")));
  });
  app.setNotFoundHandler((_request, reply) =>
    reply.code(404).send(toErrorBody(new RefusedError("There is no such route. /docs lists them all."))),
  );
}
