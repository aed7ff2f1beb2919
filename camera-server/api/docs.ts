import { createReadStream } from "node:fs";
import path from "node:path";
import type { FastifyInstance } from "fastify";
import type { Declaration } from "./route";

const SWAGGER_UI = path.join(__dirname, "../../swagger-ui");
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
<div id="api"></div>
<script src="docs/swagger-ui-bundle.js"></script>
<script src="docs/start.js"></script>
</html>
`;
/** Unless it is null, `validatorUrl` sends the document to another host. */
const SETTINGS = { url: "swagger.json", dom_id: "#api", validatorUrl: null, deepLinking: true };

/** `/swagger.json`, and `/docs`, which shows it. */
export function registerApiDocs(app: FastifyInstance, declarations: readonly Declaration[]): void {
  const asPage = { config: { page: true } } as const;
  app.get("/swagger.json", asPage, async () => (await import("./openapi.js")).openApiDocument(declarations));
  app.get("/docs", asPage, (_request, reply) =>
    reply.type("text/html; charset=utf-8").header("content-security-policy", POLICY).send(PAGE),
  );
  app.get("/docs/start.js", asPage, (_request, reply) =>
    reply.type("text/javascript").send(`SwaggerUIBundle(${JSON.stringify(SETTINGS)});\n`),
  );
  for (const [name, type] of Object.entries(FILES)) {
    app.get(`/docs/${name}`, asPage, (_request, reply) =>
      reply
        .type(`${type}; charset=utf-8`)
        .header("cache-control", "private, max-age=3600")
        .send(createReadStream(path.join(SWAGGER_UI, name))),
    );
  }
}
