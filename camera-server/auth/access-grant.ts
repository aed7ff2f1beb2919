/** What a request has been let in to do. */
export interface AccessGrant {
  /** `view` opens pictures and nothing else. */
  readonly level: "view" | "full";
  /** Aborts when the password, token or setting that it rests on is withdrawn. */
  readonly revoked: AbortSignal;
}

declare module "fastify" {
  interface FastifyContextConfig {
    /** `view` also admits view tokens and public view. Without it, a route needs the full login. */
    access?: "view";
    /** The reply never ends: it counts as a viewer, and is cut off when its pass is withdrawn. */
    endless?: true;
    /** A page for people, or a file of one. It is no part of the API. */
    page?: true;
  }
  interface FastifyRequest {
    grant: AccessGrant;
  }
}
