import type { FastifyInstance, FastifyReply, FastifyRequest } from "fastify";
import { ForbiddenError, WrongPasswordError } from "../../core/errors";
import type { AuthService } from "../auth/auth-service";
import { ConnectionLimiter } from "./connection-limiter";
import { SESSION_SECONDS } from "../auth/login-check";
import type { AccessGrant } from "../auth/access-grant";
import {
  asksAsForeignSocket,
  asksForPage,
  confirmationPage,
  isBrowser,
  isForeign,
  mayBeRebound,
} from "./origin-checks";

declare module "fastify" {
  interface FastifyContextConfig {
    /** `view` also allows view tokens and public view. Without it, a route needs the login. */
    access?: "view";
    /** The reply never ends: it counts as an open stream, and is closed when its grant is revoked. */
    endless?: true;
    /** A page for people, or a file of one. It is no part of the API. */
    page?: true;
  }
  interface FastifyRequest {
    grant: AccessGrant;
  }
}

/** The one route on which a GET, and so a mere link, changes things. */
const STATE_CHANGING_GET = "/control";

function tokenOf({ query, headers }: FastifyRequest): string | undefined {
  const { token } = query as { token?: unknown };
  return typeof token === "string" ? token : /^Bearer +(\S+)$/i.exec(headers.authorization ?? "")?.[1];
}

/** Browsers share cookies between the ports of a host, on which there may be several cameras. */
function cookieName(request: FastifyRequest): string {
  return `swivelcam_${request.socket.localPort ?? 0}`;
}

function sessionOf(request: FastifyRequest): string | undefined {
  return new RegExp(`(?:^|; *)${cookieName(request)}=([^;]*)`).exec(request.headers.cookie ?? "")?.[1];
}

function foreignSiteError(): ForbiddenError {
  return new ForbiddenError(
    "Another site's page may not use this camera. Give it a view token, or name it with --trust-origin.",
    { parameter: "origin" },
  );
}

/** Authorizes every request before its route runs, and sets `request.grant`. */
export function registerAuthHook(app: FastifyInstance, auth: AuthService, trusted: readonly string[]): void {
  const limiter = new ConnectionLimiter();

  async function authenticate(
    request: FastifyRequest,
    reply: FastifyReply,
  ): Promise<AccessGrant | undefined> {
    const { headers } = request;
    if (auth.openGrant) {
      if (!mayBeRebound(headers, trusted)) return auth.openGrant;
      throw new ForbiddenError(
        "Without a password, only local names are served. Use the IP address, or give this one to --trust-origin.",
      );
    }
    const session = request.ws ? auth.grantForSession(sessionOf(request)) : undefined;
    if (session) return session;
    const grant = await auth.grantForLogin(headers.authorization, request.ip);
    if (grant && !request.ws && (asksForPage(headers) || isBrowser(headers))) {
      // Safari sends no Basic login when it opens a socket.
      const secure = request.protocol === "https" ? "; Secure" : "";
      const rules = `Path=/; Max-Age=${SESSION_SECONDS}; HttpOnly; SameSite=Strict${secure}`;
      reply.header("set-cookie", `${cookieName(request)}=${auth.newSession()}; ${rules}`);
    }
    return grant;
  }

  async function authorize(request: FastifyRequest, reply: FastifyReply): Promise<AccessGrant> {
    const { headers } = request;
    const isForViewers = request.routeOptions.config.access === "view";
    const token = tokenOf(request);
    const tokenGrant = token === undefined ? undefined : auth.grantForToken(token);
    if (isForViewers && token !== undefined) {
      if (tokenGrant) return tokenGrant;
      throw new WrongPasswordError("This token is unknown or has been revoked. Make a new one.");
    }

    const publicGrant = isForViewers && !mayBeRebound(headers, trusted) ? auth.publicGrant : undefined;
    if (asksAsForeignSocket(headers, trusted)) throw foreignSiteError();
    const foreign = isForeign(headers, trusted);
    // Another site may show a public picture, but a socket would let it read one.
    if (foreign && publicGrant && !request.ws) return publicGrant;
    const isLink = request.method === "GET" && asksForPage(headers);
    if (foreign && (!isLink || request.routeOptions.url === STATE_CHANGING_GET)) throw foreignSiteError();

    reply.header("content-security-policy", ["frame-ancestors 'self'", ...trusted].join(" "));
    const grant = await authenticate(request, reply);
    // A link from elsewhere may show a picture, but not fire the flash.
    if (grant) return foreign ? { level: "view", revoked: grant.revoked } : grant;
    if (publicGrant && headers.authorization === undefined) return publicGrant;
    if (tokenGrant) throw new ForbiddenError("A view token opens pictures only. Log in for this.");
    reply.header("www-authenticate", 'Basic realm="Swivelcam", charset="UTF-8"');
    throw new WrongPasswordError("Log in with the camera's user name and password.");
  }

  app.decorateRequest("grant");
  app.addHook("onRequest", async (request, reply) => {
    const { headers, routeOptions } = request;
    reply.header("referrer-policy", "same-origin").header("x-content-type-options", "nosniff");
    if (routeOptions.url === STATE_CHANGING_GET && asksForPage(headers) && isForeign(headers, trusted)) {
      reply.code(403).header("content-security-policy", "frame-ancestors 'none'");
      return reply.header("cache-control", "no-store").type("text/html").send(confirmationPage(request.url));
    }
    request.grant = await authorize(request, reply);
    if (request.ws || routeOptions.config.endless) limiter.add(request);
    return undefined;
  });
}
