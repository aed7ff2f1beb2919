import { createReadStream } from "node:fs";
import path from "node:path";
import type { FastifyInstance, RouteOptions } from "fastify";

const SWAGGER_UI = path.join(__dirname, "../../../swagger-ui");
const FILES = { "swagger-ui-bundle.js": "text/javascript", "swagger-ui.css": "text/css" };
const POLICY =
  "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self' data: blob:; media-src blob:; " +
  "connect-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'self'";

const PAGE = `<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>Swivelcam API</title>
<link rel="icon" href="data:,">
<link rel="stylesheet" href="docs/swagger-ui.css">
<nav class="swagger-ui"><div class="wrapper"><p><a class="link" href="./">← Live picture</a></p></div></nav>
<div id="api"></div>
<script src="docs/swagger-ui-bundle.js"></script>
<script src="docs/start.js"></script>
</html>
`;
/** Unless it is null, `validatorUrl` sends the document to another host. */
const SETTINGS = { url: "swagger.json", dom_id: "#api", validatorUrl: null, deepLinking: true };
/** These cannot be tried out: Swagger UI would fill the tab's memory with a stream, and it opens no sockets. */
const ENDLESS = ["/stream", "/ws", "/api/ws"];
const START = `const dark = matchMedia("(prefers-color-scheme: dark)");
dark.onchange = () => document.documentElement.classList.toggle("dark-mode", dark.matches);
dark.onchange();
const allowTryItOutFor = () => (_state, path) => !${JSON.stringify(ENDLESS)}.includes(path);
const plugin = () => ({ statePlugins: { spec: { wrapSelectors: { allowTryItOutFor } } } });
SwaggerUIBundle({ ...${JSON.stringify(SETTINGS)}, plugins: [plugin] });
`;

/** `/swagger.json`, and `/docs`, which shows it. They cover the routes that are registered after this call. */
export function registerApiDocs(app: FastifyInstance): void {
  const routes: RouteOptions[] = [];
  app.addHook("onRoute", (route) => {
    if (route.schema) routes.push(route);
  });
  let document: Promise<object> | undefined;
  const asPage = { config: { page: true } } as const;
  // The generator takes several megabytes, and most servers are never asked for the document.
  app.get(
    "/swagger.json",
    asPage,
    () =>
      (document ??= import("../schema/openapi.js").then(({ openApiDocument }) => openApiDocument(routes))),
  );
  app.get("/docs", asPage, (_request, reply) =>
    reply.type("text/html; charset=utf-8").header("content-security-policy", POLICY).send(PAGE),
  );
  app.get("/docs/start.js", asPage, (_request, reply) => reply.type("text/javascript").send(START));
  for (const [name, type] of Object.entries(FILES)) {
    app.get(`/docs/${name}`, asPage, (_request, reply) =>
      reply
        .type(`${type}; charset=utf-8`)
        .header("cache-control", "private, max-age=3600")
        .send(createReadStream(path.join(SWAGGER_UI, name))),
    );
  }
}
