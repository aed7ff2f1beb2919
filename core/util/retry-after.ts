/** A wrong header, or a date read by a wrong clock, must not keep a camera away for hours. */
const MAX_RETRY_AFTER_MS = 60_000;

/** How long an answer's `Retry-After`, in seconds or as a date, asks us to wait. 0 if it asks for nothing. */
export function retryAfterMs(status: number, header: string | null | undefined): number {
  if ((status !== 429 && status !== 503) || !header) return 0;
  const ms = /^[a-z]/i.test(header) ? Date.parse(header) - Date.now() : Number(header) * 1000;
  return ms > 0 ? Math.min(ms, MAX_RETRY_AFTER_MS) : 0;
}
