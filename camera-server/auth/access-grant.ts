/** What a request is allowed to do. */
export interface AccessGrant {
  /** `view` allows pictures and nothing else. */
  readonly level: "view" | "full";
  /** Aborts when the password, token or setting that granted it is changed or removed. */
  readonly revoked: AbortSignal;
}
