import { createHash } from "node:crypto";
import { readFile } from "node:fs/promises";
import path from "node:path";
import type { FastifyInstance, FastifyReply } from "fastify";
import { refusal } from "../../../core/protocol/values";

const FOLDER = path.join(__dirname, "../../../web");
const PAGES = { "/": "live", "/camera": "live", "/clips": "clips", "/dump": "dump", "/setup": "setup" };

/** Allows the page's own script or style, and no other: not even a file from a mapped folder. */
function sourceOf(html: string, tag: "script" | "style"): string {
  const text = html.slice(html.indexOf(`<${tag}>`) + `<${tag}>`.length, html.lastIndexOf(`</${tag}>`));
  return `${tag}-src 'sha256-${createHash("sha256").update(text).digest("base64")}'`;
}

async function sendPage(reply: FastifyReply, name: string): Promise<FastifyReply> {
  const html = await readFile(path.join(FOLDER, `${name}.html`), "utf8");
  const policy = [
    "default-src 'none'",
    sourceOf(html, "script"),
    sourceOf(html, "style"),
    "img-src 'self' data:",
    "media-src 'self'",
    "connect-src 'self'",
    "base-uri 'none'",
    "form-action 'none'",
    "require-trusted-types-for 'script'",
    // The auth hook has set frame-ancestors, except for a view token, with which any site may frame the page.
    reply.getHeader("content-security-policy"),
  ];
  return reply
    .type("text/html; charset=utf-8")
    .header("cache-control", "no-cache")
    .header("content-security-policy", policy.filter(Boolean).join("; "))
    .send(html);
}

/** The web app. Its pages hold no data: they ask the API for it. */
export function registerPages(app: FastifyInstance): void {
  for (const [url, name] of Object.entries(PAGES))
    app.get(url, { config: { page: true } }, (_request, reply) => sendPage(reply, name));

  app.get<{ Querystring: { mode?: unknown } }>(
    "/view",
    { config: { page: true, access: "view" } },
    ({ query: { mode = "stream" } }, reply) => {
      if (mode !== "stream" && mode !== "still") throw refusal("mode", mode, "stream or still");
      return sendPage(reply, "view");
    },
  );
}
