/** Who may reach the server, and whether over TLS. */
export interface AccessSettings {
  publicView?: boolean;
  trustedOrigins?: string[];
  tls?: { cert: string; key: string };
}
